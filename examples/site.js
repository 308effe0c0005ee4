// The site of both examples: a page with the button, and a route that verifies the token.
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { createRemoteJWKSet, jwtVerify } from "jose";

// To a browser, these are two sites.
export const PROVIDER = new URL(`http://localhost:${process.env.PROVIDER_PORT ?? 5182}`);
export const SITE = new URL(`http://127.0.0.1:${process.env.SITE_PORT ?? 5183}`);

export function startSite(issuer, clientId) {
  const keys = createRemoteJWKSet(new URL(`${issuer}/jwks`));

  function showButton(response) {
    const nonce = crypto.randomUUID();
    response.writeHead(200, { "Content-Type": "text/html", "Set-Cookie": `nonce=${nonce}; HttpOnly; SameSite=Lax` });
    response.end(`<!doctype html><html lang="en"><title>Shop</title><h1>Shop</h1>
      <script async src="${issuer}/button/embed.js"></script>
      <fedcm-button client-id="${clientId}" auth-nonce="${nonce}" login-uri="/session"></fedcm-button>`);
  }

  async function signIn(request) {
    const token = new URLSearchParams(await text(request)).get("token");
    const { payload } = await jwtVerify(token, keys, { issuer, audience: clientId });
    const cookies = request.headers.cookie?.split("; ") ?? [];
    if (!cookies.includes(`nonce=${payload.nonce}`)) throw new Error("The nonce is not this browser's.");
    return `Signed in as ${payload.email}. Go back and reload to see the personal button.`;
  }

  createServer(async (request, response) => {
    if (request.url === "/") return showButton(response);
    if (request.url !== "/session" || request.method !== "POST") return response.writeHead(404).end();
    const headers = { "Content-Type": "text/plain; charset=utf-8", "Set-Cookie": "nonce=; Max-Age=0" };
    await signIn(request).then(
      (greeting) => response.writeHead(200, headers).end(greeting),
      (error) => response.writeHead(401, headers).end(error.message),
    );
  }).listen(SITE.port, SITE.hostname, () => console.log(`Open the site at ${SITE}`));
}
