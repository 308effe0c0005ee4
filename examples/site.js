// The site of every example. It has its own login through openid-client, and the button only wraps its link.
import { createServer } from "node:http";
import * as openid from "openid-client";
import { escapeHtml, sendPage } from "./page.js";

// To a browser, these are two sites.
export const PROVIDER = new URL(`http://localhost:${process.env.PROVIDER_PORT ?? 5182}`);
export const SITE = new URL(`http://127.0.0.1:${process.env.SITE_PORT ?? 5183}`);

/**
 * For the provider's pages. In FedCM's popup the shop is open behind it, so the link closes the popup: by the first call
 * in the browser's popup, and by the second in the provider's own. A tab that came from the shop ignores both.
 */
export const TO_SITE = `<p><a href="${SITE}" onclick="window.IdentityProvider?.close(); window.close()">Back to the shop</a></p>`;

const LOGIN_SECONDS = 3600;

/** The signed-in users, by the id in a cookie. A real site keeps these in a store. */
const sessions = new Map();

const readCookie = ({ headers }, name) =>
  headers.cookie
    ?.split("; ")
    .find((pair) => pair.startsWith(`${name}=`))
    ?.slice(name.length + 1);

const setCookie = (response, line) => response.appendHeader("Set-Cookie", `${line}; HttpOnly; SameSite=Lax`);

const redirect = (response, url) => response.writeHead(303, { Location: String(url) }).end();

const NOT_FOUND = { status: 404, text: "There is no such page." };
const TOO_OLD = { status: 400, text: "This sign-in has ended, or was not started in this browser." };

/** What to tell the visitor when a request fails. */
function explain(error) {
  if (error.error === "access_denied") return { status: 401, text: "You cancelled the sign-in." };
  const isDown = error.message === "fetch failed" || error.cause?.status >= 500;
  if (isDown) return { status: 502, text: "The provider cannot be reached. Check that it is running." };
  console.warn(
    `The shop could not use the provider's answer: ${error.error_description ?? error.error ?? error.message}`,
  );
  return { status: 400, text: "The provider's answer could not be used. Try again." };
}

/** `params` go into each authorization request. `attributes` go on the button, and `head` before it. */
export function createSite({ origin, issuer, clientId, clientSecret, ...options }) {
  const { script = `${issuer}/button/embed.js`, attributes = "", head = "", params } = options;
  // Cookies do not keep to a port.
  const sessionCookie = `shop_${new URL(origin).port}`;
  const sessionOf = (request) => sessions.get(readCookie(request, sessionCookie));
  const endSession = (request) => sessions.delete(readCookie(request, sessionCookie));
  // Plain HTTP is allowed only because the examples run on loopback.
  const discover = () =>
    openid.discovery(new URL(options.discoveryUrl ?? issuer), clientId, {}, openid.ClientSecretBasic(clientSecret), {
      execute: [openid.allowInsecureRequests],
      [openid.customFetch]: options.fetch,
    });

  const signedOut = `${head}<script async src="${script}"></script>
    <fedcm-button client-id="${clientId}" hand-off ${attributes}><a href="/login">Sign in</a></fedcm-button>
    <p role="status"></p>
    <script>
      const say = (text) => (document.querySelector("[role=status]").textContent = text + " Press the button to try again.");
      addEventListener("fedcm-cancel", () => say("Nobody was signed in."));
      addEventListener("fedcm-error", ({ detail }) =>
        say(detail.code === "account_gone" ? "That account has been logged out." : "That did not work."));
    </script>`;
  const signedIn = ({ user }) => `<p>Signed in as ${escapeHtml(user)}.</p>
    <form method="post" action="/logout"><p><button>Sign out</button> to see the button with your name.</p></form>`;
  const providerLogout = `<form method="post" action="/provider-logout">
    <p><button>Log out at the provider</button> to try another user.</p></form>`;

  function showProblem(request, response, { status, text }) {
    const session = sessionOf(request);
    const stillIn = session ? `<p>You are still signed in as ${escapeHtml(session.user)}.</p>` : "";
    const body = `<p role="alert">${text}</p>${stillIn}<p><a href="/">Back to the shop</a></p>`;
    sendPage(response, status, "Shop", body);
  }

  const routes = {
    "GET /"(request, response) {
      const session = sessionOf(request);
      sendPage(response, 200, "Shop", (session ? signedIn(session) : signedOut) + providerLogout);
    },

    async "GET /login"(request, response) {
      const [state, verifier, nonce] = [openid.randomState(), openid.randomPKCECodeVerifier(), openid.randomNonce()];
      const url = openid.buildAuthorizationUrl(await discover(), {
        redirect_uri: `${origin}/callback`,
        scope: "openid profile email",
        code_challenge: await openid.calculatePKCECodeChallenge(verifier),
        code_challenge_method: "S256",
        state,
        nonce,
        ...params,
      });
      // Each login has a cookie of its own, so that those of several tabs do not replace one another.
      setCookie(response, `login_${state}=${verifier}.${nonce}; Path=/callback; Max-Age=${LOGIN_SECONDS}`);
      redirect(response, url);
    },

    async "GET /callback"(request, response) {
      const url = new URL(request.url, origin);
      const state = url.searchParams.get("state");
      const [pkceCodeVerifier, expectedNonce] = readCookie(request, `login_${state}`)?.split(".") ?? [];
      // The Back button can lead here again, after the login has ended.
      if (!pkceCodeVerifier)
        return sessionOf(request) ? redirect(response, "/") : showProblem(request, response, TOO_OLD);
      setCookie(response, `login_${state}=; Path=/callback; Max-Age=0`);

      const provider = await discover();
      const checks = { expectedState: state, pkceCodeVerifier, expectedNonce };
      const tokens = await openid.authorizationCodeGrant(provider, url, checks);
      const { email, sub } = await openid.fetchUserInfo(provider, tokens.access_token, tokens.claims().sub);
      const id = crypto.randomUUID();
      endSession(request);
      sessions.set(id, { user: email ?? sub, idToken: tokens.id_token });
      setCookie(response, `${sessionCookie}=${id}`);
      redirect(response, "/");
    },

    "POST /logout"(request, response) {
      endSession(request);
      redirect(response, "/");
    },

    // https://openid.net/specs/openid-connect-rpinitiated-1_0.html
    async "POST /provider-logout"(request, response) {
      const { idToken } = sessionOf(request) ?? {};
      endSession(request);
      const query = { post_logout_redirect_uri: `${origin}/`, ...(idToken && { id_token_hint: idToken }) };
      redirect(response, openid.buildEndSessionUrl(await discover(), query));
    },
  };

  return async (request, response) => {
    const route = routes[`${request.method} ${request.url.split("?")[0]}`];
    if (!route) return showProblem(request, response, NOT_FOUND);
    try {
      await route(request, response);
    } catch (error) {
      showProblem(request, response, explain(error));
    }
  };
}

export function startSite(options) {
  createServer(createSite({ origin: SITE.origin, ...options })).listen(SITE.port, SITE.hostname, () =>
    console.log(`Open the site at ${SITE}`),
  );
}
