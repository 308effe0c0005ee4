// The cookies of one request, and the changes that its answer makes to them.
import { now } from "../../server/internal.js";
import type { CookieCipher, Decrypted } from "./cipher.js";
import { ATTRIBUTES, CLOCK_SKEW_SECONDS, isOwnCookie, type CookieRules, type Cookies, type Kind } from "./table.js";

/** How one bridge writes its cookies. */
interface Format {
  readonly cipher: CookieCipher;
  readonly cookieRules: CookieRules;
}

export interface Cookie {
  name: string;
  value: string;
}

/** Unlike a cookie library, this keeps every value of a name. Two apps on one domain may both use `sessionid`. */
function parseCookies(header: string): Cookie[] {
  const cookies: Cookie[] = [];
  for (const pair of header.split(";")) {
    const mark = pair.indexOf("=");
    // `trim` would also take a no-break space, and so give a planted cookie a `__Host-` prefix that the browser did not see.
    const [name, value] = [pair.slice(0, mark).replace(/^ +/, ""), pair.slice(mark + 1).trim()];
    if (mark > 0 && value) cookies.push({ name, value });
  }
  return cookies;
}

export const cookieHeader = (cookies: Cookie[]): string =>
  cookies.map(({ name, value }) => `${name}=${value}`).join("; ");

/** What is written here goes to the browser. Reading still gives what came. */
export class CookieJar {
  readonly #received: Cookie[];
  readonly #format: Format;
  readonly #lines = new Map<string, string | Promise<string>>();

  constructor(header: string, format: Format) {
    this.#received = parseCookies(header);
    this.#format = format;
  }

  /** All that came but the bridge's own, in the browser's order. */
  providerCookies(): Cookie[] {
    return this.#received.filter(({ name }) => !isOwnCookie(name));
  }

  /** Every value that came under a name. */
  values(name: string | undefined): string[] {
    return this.#received.filter((cookie) => cookie.name === name).map(({ value }) => value);
  }

  /** The ids of the bridge's cookies of one kind, oldest first. */
  ids(kind: Kind): string[] {
    const prefix = `${this.#nameOf(kind)}_`;
    const own = this.#received.filter(({ name }) => name.startsWith(prefix) && /^[\w-]+$/.test(name));
    return own.map(({ name }) => name.slice(prefix.length));
  }

  /** One of the bridge's cookies as it came, or "". */
  text(kind: Kind, id?: string): string {
    return this.values(this.#nameOf(kind, id))[0] ?? "";
  }

  /** One that does not decrypt counts as absent. One under an older key goes back under the first, with the same end. */
  async open<K extends Kind>(kind: K, id?: string): Promise<Decrypted<Cookies[K]> | undefined> {
    const content = await this.#format.cipher.decrypt<Cookies[K]>(kind, this.text(kind, id));
    if (content?.hasOldKey && !this.#lines.has(this.#nameOf(kind, id)))
      this.#set(kind, id, this.#format.cipher.encrypt(kind, content.value, content.exp), content.exp - now());
    return content;
  }

  write<K extends Kind>(kind: K, value: Cookies[K], options: { id?: string; seconds?: number } = {}): void {
    const rule = this.#format.cookieRules[kind];
    const { id, seconds = rule.seconds } = options;
    const exp = now() + seconds + (rule.isBrief ? CLOCK_SKEW_SECONDS : 0);
    this.#set(kind, id, rule.isPlain ? String(value) : this.#format.cipher.encrypt(kind, value, exp), seconds);
  }

  remove(kind: Kind, id?: string): void {
    if (this.text(kind, id)) this.#set(kind, id, "", 0);
    else this.#lines.delete(this.#nameOf(kind, id));
  }

  /** The answer's Set-Cookie lines. */
  finish(): Promise<string[]> {
    return Promise.all(this.#lines.values());
  }

  #nameOf(kind: Kind, id?: string): string {
    const { name } = this.#format.cookieRules[kind];
    return id ? `${name}_${id}` : name;
  }

  /** Names and values are the bridge's own, and need no escaping. */
  #set(kind: Kind, id: string | undefined, text: string | Promise<string>, seconds: number): void {
    const [name, { path, endsWithBrowser }] = [this.#nameOf(kind, id), this.#format.cookieRules[kind]];
    const lifetime = endsWithBrowser && text ? "" : `Max-Age=${Math.ceil(seconds)}; `;
    const line = (value: string): string => `${name}=${value}; ${lifetime}Path=${path}; ${ATTRIBUTES}`;
    this.#lines.set(name, typeof text === "string" ? line(text) : text.then(line));
  }
}
