import { text } from "node:stream/consumers";

/**
 * The least that a sound FedCM provider does, written with none of this package.
 * `alter` may change each answer, `{status, headers, body}`, before it is sent.
 */
export function minimalProvider(origin, site, alter = () => {}) {
  const shared = { accounts_endpoint: `${origin}/accounts`, login_url: `${origin}/login` };
  const cors = { "Access-Control-Allow-Origin": site, "Access-Control-Allow-Credentials": "true" };

  function answer(path, { headers }, form) {
    const json = (status, body, extra) => ({ status, body, headers: { "Content-Type": "application/json", ...extra } });
    if (path === "/.well-known/web-identity") return json(200, { provider_urls: [`${origin}/fedcm.json`], ...shared });
    if (path === "/fedcm.json") {
      const branding = { icons: [{ url: `${origin}/icon.png` }] };
      const optional = { disconnect_endpoint: "/disconnect", client_metadata_endpoint: "/metadata" };
      return json(200, { ...shared, id_assertion_endpoint: "/token", ...optional, branding });
    }
    if (path === "/metadata") return json(200, {});
    if (path === "/login") {
      const login = { "Set-Cookie": "user=pat-secret-1234; SameSite=None; Secure", "Set-Login": "logged-in" };
      return { status: 200, body: "Logged in", headers: { "Content-Type": "text/html", ...login } };
    }
    if (!["/accounts", "/token", "/disconnect"].includes(path)) return json(404, {});
    if (headers["sec-fetch-dest"] !== "webidentity") return json(400, {});

    const signedIn = headers.cookie?.includes("user=pat-secret-1234");
    const account = { id: "pat", name: "Pat Plain", email: "pat@plain.example" };
    if (path === "/accounts") return signedIn ? json(200, { accounts: [account] }) : json(401, {});
    if (headers.origin !== site) return json(403, {});
    if (!signedIn || (form.get("account_id") ?? form.get("account_hint")) !== "pat") return json(401, {}, cors);
    return json(200, path === "/token" ? { token: "plain-token" } : { account_id: "pat" }, cors);
  }

  return async (request, response) => {
    const path = request.url.split("?")[0];
    const form = new URLSearchParams(await text(request));
    const reply = answer(path, request, form);
    await alter(path, reply, request, form);
    const isRaw = typeof reply.body === "string" || Buffer.isBuffer(reply.body);
    response.writeHead(reply.status, reply.headers).end(isRaw ? reply.body : JSON.stringify(reply.body));
  };
}
