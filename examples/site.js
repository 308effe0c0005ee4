// The site of every example. It has its own login through openid-client, and the button only wraps its link.
import { createServer } from "node:http";
import * as openid from "openid-client";
import { escapeHtml, sendPage } from "./page.js";

// To a browser, these are two sites.
export const PROVIDER = new URL(`http://localhost:${process.env.PROVIDER_PORT ?? 5182}`);
export const SITE = new URL(`http://127.0.0.1:${process.env.SITE_PORT ?? 5183}`);

/** By the id in a cookie: a login that is under way, or a signed-in user. A real site keeps these in a store. */
const sessions = new Map();

/** What to tell the visitor when the login fails. */
function explain(error) {
  if (error.error === "access_denied") return { status: 401, text: "You cancelled the sign-in." };
  const isDown = error.message === "fetch failed" || error.cause?.status >= 500;
  if (isDown) return { status: 502, text: "The provider cannot be reached. Check that it is running." };
  return { status: 401, text: `The sign-in failed: ${error.error_description ?? error.message}.` };
}

/** `params` go into each authorization request. `attributes` go on the button, and `head` before it. `logoutUrl` is the provider's. */
export function createSite({ origin, issuer, clientId, clientSecret, ...options }) {
  const { script = `${issuer}/button/embed.js`, attributes = "", head = "", params, logoutUrl } = options;
  // Cookies do not keep to a port.
  const cookieName = `shop_${new URL(origin).port}`;
  const sessionId = ({ headers }) => new RegExp(`${cookieName}=([\\w-]+)`).exec(headers.cookie)?.[1];
  // Plain HTTP is allowed only because the examples run on loopback.
  const discover = () =>
    openid.discovery(new URL(options.discoveryUrl ?? issuer), clientId, {}, openid.ClientSecretBasic(clientSecret), {
      execute: [openid.allowInsecureRequests],
      [openid.customFetch]: options.fetch,
    });

  /** Ends the request's session, starts one with `content`, and redirects. */
  function restart(request, response, content, location) {
    const id = crypto.randomUUID();
    sessions.delete(sessionId(request));
    sessions.set(id, content);
    response.writeHead(303, { Location: location, "Set-Cookie": `${cookieName}=${id}; HttpOnly; SameSite=Lax` }).end();
  }

  const logoutLink = logoutUrl ? `<p><a href="${logoutUrl}">Log out at the provider</a> to try another user.</p>` : "";
  const signedOut = `${head}<script async src="${script}"></script>
    <fedcm-button client-id="${clientId}" hand-off ${attributes}><a href="/login">Sign in</a></fedcm-button>
    <p role="status"></p>
    <script>
      const say = (text) => (document.querySelector("[role=status]").textContent = text);
      addEventListener("fedcm-cancel", () => say("Nobody was signed in. Press the button to try again."));
      addEventListener("fedcm-error", ({ detail }) => say(\`That did not work (\${detail.code}). Press the button again.\`));
    </script>`;
  const signedIn = (user) => `<p>Signed in as ${escapeHtml(user)}.</p>
    <form method="post" action="/logout"><button>Sign out</button> to see the button with your name.</form>`;

  const routes = {
    "GET /"(request, response) {
      const { user } = sessions.get(sessionId(request)) ?? {};
      sendPage(response, 200, "Shop", (user ? signedIn(user) : signedOut) + logoutLink);
    },

    async "GET /login"(request, response) {
      const checks = {
        pkceCodeVerifier: openid.randomPKCECodeVerifier(),
        expectedState: openid.randomState(),
        expectedNonce: openid.randomNonce(),
      };
      const url = openid.buildAuthorizationUrl(await discover(), {
        redirect_uri: `${origin}/callback`,
        scope: "openid profile email",
        code_challenge: await openid.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
        code_challenge_method: "S256",
        state: checks.expectedState,
        nonce: checks.expectedNonce,
        ...params,
      });
      restart(request, response, { checks }, url.href);
    },

    async "GET /callback"(request, response) {
      const { checks } = sessions.get(sessionId(request)) ?? {};
      if (!checks) throw new Error("this page is old, or was not reached from this site");
      const provider = await discover();
      const tokens = await openid.authorizationCodeGrant(provider, new URL(request.url, origin), checks);
      const { email, sub } = await openid.fetchUserInfo(provider, tokens.access_token, tokens.claims().sub);
      restart(request, response, { user: email ?? sub }, "/");
    },

    "POST /logout": (request, response) => restart(request, response, {}, "/"),
  };

  return async (request, response) => {
    const back = '<p><a href="/">Back to the shop</a></p>';
    const route = routes[`${request.method} ${request.url.split("?")[0]}`];
    if (!route) return sendPage(response, 404, "Not found", back);
    try {
      await route(request, response);
    } catch (error) {
      const { status, text } = explain(error);
      sendPage(response, status, "Not signed in", `<p role="alert">${escapeHtml(text)}</p>${back}`);
    }
  };
}

export function startSite(options) {
  console.log(`Log out at ${options.logoutUrl}`);
  createServer(createSite({ origin: SITE.origin, ...options })).listen(SITE.port, SITE.hostname, () =>
    console.log(`Open the site at ${SITE}`),
  );
}
