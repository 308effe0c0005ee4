// A visitor's requests without a browser, for the many cases that only the server decides.
import { CookieJar } from "tough-cookie";

const DEFAULT_FIELDS = "name,email,picture";

export const AS_USER_INFO = { "Sec-Fetch-Dest": "webidentity", "Sec-Fetch-Site": "same-origin" };

export class Agent {
  jar = new CookieJar(undefined, { allowSecureOnLocal: true });
  /** The login status, from the last Set-Login header or closing page. */
  status;

  constructor(setUp) {
    this.setUp = setUp;
  }

  /** One request. A cross-site one, as FedCM's are, has only SameSite=None cookies. */
  async send(url, { headers, crossSite, ...init } = {}) {
    const cookie = await this.jar.getCookieString(`${url}`, { sameSiteContext: crossSite ? "none" : "lax" });
    const response = await (this.setUp.fetch ?? fetch)(url, {
      ...init,
      redirect: "manual",
      headers: { cookie, ...headers },
    });
    for (const line of response.headers.getSetCookie()) await this.jar.setCookie(line, `${url}`);
    this.status = response.headers.get("set-login") ?? this.status;
    return response;
  }

  /** Follows redirects on the provider's origin. Resolves with where it ends, and with the page there. */
  async visit(start, init) {
    const url = new URL(start, this.setUp.origin);
    if (url.origin !== this.setUp.origin) return { url, text: "" };
    const response = await this.send(url, init);
    const text = await response.text();
    if (/login\.js[^>]* data-(no-)?return/.test(text)) this.status = "logged-in";
    // To Node's fetch, better-auth gives its redirects as JSON.
    const location = response.headers.get("location") ?? (text.startsWith('{"redirect":true') && JSON.parse(text).url);
    return location ? this.visit(new URL(location, url)) : { url, text, status: response.status };
  }

  post(url, fields) {
    return this.visit(url, { method: "POST", body: new URLSearchParams(fields) });
  }

  async fedcm(name, fields) {
    const { origin, base, site } = this.setUp;
    const headers = { "Sec-Fetch-Dest": "webidentity", ...(fields && { Origin: site }) };
    const body = fields && new URLSearchParams({ client_id: "shop", ...fields });
    const response = await this.send(`${origin}${base}/fedcm/${name}`, {
      method: body ? "POST" : "GET",
      headers,
      body,
      crossSite: true,
    });
    return { status: response.status, ...(await response.json()) };
  }

  /** As `getUserInfo` asks: from the provider's own origin, with every cookie. */
  async userInfo() {
    const response = await this.send(`${this.setUp.origin}${this.setUp.base}/fedcm/accounts`, {
      headers: AS_USER_INFO,
    });
    return (await response.json()).accounts ?? [];
  }

  /** Takes away the FedCM cookie, or else all the others. */
  async clearCookies({ second = false } = {}) {
    for (const { domain, path, key } of (await this.jar.serialize()).cookies)
      if (key.includes("fedcm") === second) await this.jar.store.removeCookie(domain, path, key);
  }

  async accounts() {
    return (await this.fedcm("accounts")).accounts ?? [];
  }

  /** Asks as Chromium does, which tells only a new account what is shared. */
  async token({ account, fields = DEFAULT_FIELDS, params, ...rest } = {}) {
    const id = account ?? this.accountId;
    const known = (await this.accounts())
      .find((each) => each.id === id)
      ?.approved_clients.includes(rest.client_id ?? "shop");
    return this.fedcm("assertion", {
      account_id: id,
      mode: "active",
      fields,
      disclosure_shown_for: known ? "" : fields,
      params: JSON.stringify({ nonce: "n", ...params }),
      ...rest,
    });
  }

  disconnect(hint = this.accountId) {
    return this.fedcm("disconnect", { account_hint: hint });
  }

  /** Another agent with the cookies that this one has now. */
  async copy() {
    return Object.assign(new Agent(this.setUp), { jar: await this.jar.clone(), accountId: this.accountId });
  }
}

/** The token that a continuation's last page hands over. */
export const handedOver = ({ text }) => /data-token="([^"]+)"/.exec(text)?.[1];

/** The error that a closing page names. */
export const failureOn = ({ text }) => /role="alert".*<code>(\w+)/s.exec(text)?.[1];
