// The site of every example. It has an ordinary login through openid-client, and the button only wraps its link.
import { createServer } from "node:http";
import * as openid from "openid-client";

// To a browser, these are two sites.
export const PROVIDER = new URL(`http://localhost:${process.env.PROVIDER_PORT ?? 5182}`);
export const SITE = new URL(`http://127.0.0.1:${process.env.SITE_PORT ?? 5183}`);

/** `params` go into each authorization request. `attributes` go on the button. */
export function createSite({ origin, issuer, clientId, clientSecret, ...options }) {
  const { script = `${issuer}/button/embed.js`, attributes = "", params } = options;
  // Plain HTTP is allowed only because the examples run on loopback.
  const discover = () =>
    openid.discovery(new URL(options.discoveryUrl ?? issuer), clientId, {}, openid.ClientSecretBasic(clientSecret), {
      execute: [openid.allowInsecureRequests],
      [openid.customFetch]: options.fetch,
    });

  const routes = {
    "/": (_, response) =>
      response.writeHead(200, { "Content-Type": "text/html" })
        .end(`<!doctype html><html lang="en"><title>Shop</title><h1>Shop</h1>
        <script async src="${script}"></script>
        <fedcm-button client-id="${clientId}" hand-off ${attributes}><a href="/login">Sign in</a></fedcm-button>`),

    async "/login"(_, response) {
      const [verifier, state, nonce] = [openid.randomPKCECodeVerifier(), openid.randomState(), openid.randomNonce()];
      const url = openid.buildAuthorizationUrl(await discover(), {
        redirect_uri: `${origin}/callback`,
        scope: "openid profile email",
        code_challenge: await openid.calculatePKCECodeChallenge(verifier),
        code_challenge_method: "S256",
        state,
        nonce,
        ...params,
      });
      const cookie = `login=${verifier}.${state}.${nonce}; HttpOnly; SameSite=Lax`;
      response.writeHead(302, { Location: url.href, "Set-Cookie": cookie }).end();
    },

    async "/callback"({ url, headers }, response) {
      const [, pkceCodeVerifier, expectedState, expectedNonce] =
        /\blogin=([\w-]+)\.([\w-]+)\.([\w-]+)/.exec(headers.cookie) ?? [];
      const provider = await discover();
      const checks = { pkceCodeVerifier, expectedState, expectedNonce };
      const tokens = await openid.authorizationCodeGrant(provider, new URL(url, origin), checks);
      const { email, sub } = await openid.fetchUserInfo(provider, tokens.access_token, tokens.claims().sub);
      response
        .writeHead(200, { "Content-Type": "text/plain; charset=utf-8", "Set-Cookie": "login=; Max-Age=0" })
        .end(`Signed in as ${email ?? sub}. Open ${origin} again to see the personal button.`);
    },
  };

  return async (request, response) => {
    try {
      await (routes[request.url.split("?")[0]]?.(request, response) ?? response.writeHead(404).end());
    } catch (error) {
      response.writeHead(401, { "Content-Type": "text/plain" }).end(`Not signed in: ${error.message}`);
    }
  };
}

export function startSite(options) {
  createServer(createSite({ origin: SITE.origin, ...options })).listen(SITE.port, SITE.hostname, () =>
    console.log(`Open the site at ${SITE}`),
  );
}
