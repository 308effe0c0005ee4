// The site's server side: a token from the button, or else an authorization-code flow, starts its own session.
import type { Context } from "hono";
import { getCookie } from "hono/cookie";
import { createRemoteJWKSet, jwtVerify } from "jose";
import * as oidc from "openid-client";
import type { Registration } from "../registration.js";
import type { App } from "../web.js";
import { newNonce, sessionOf, startSession, type Session, type Visitor } from "./sessions.js";

const visitorOf = ({ sub, name, email }: Record<string, unknown>): Visitor => ({ sub, name, email }) as Visitor;

export function addSignIn(app: App, { provider, ownSite, clientId, clientSecret }: Registration): void {
  const keys = createRemoteJWKSet(new URL("/oidc/jwks", provider));

  /** The page that the visitor was on, with the settings that its script has left in a cookie. */
  const back = (c: Context): Response => {
    const settings = String(new URLSearchParams(getCookie(c, "playground_settings")));
    return c.redirect(new URL(c.req.url).origin === ownSite ? "/first-view" : `/${settings && "?"}${settings}`, 303);
  };
  app.get("/back", back);
  app.post("/sign-out", (c) => (startSession(c), back(c)));

  async function verify(token: string, session: Session): Promise<Visitor> {
    const { payload } = await jwtVerify(token, keys, {
      issuer: provider,
      audience: clientId,
      algorithms: ["RS256"],
      requiredClaims: ["sub", "exp", "nonce"],
    });
    // The nonce ties the token to this browser, and deleting it stops a replay.
    if (!session.nonces.delete(String(payload.nonce))) throw new Error("the nonce is unknown or used");
    return visitorOf(payload);
  }

  // Takes the page's fetch, and the form that `login-uri` posts.
  app.post("/session", async (c) => {
    try {
      const visitor = await verify(String((await c.req.parseBody()).token), sessionOf(c));
      const session = startSession(c, visitor);
      return c.req.header("accept") === "application/json" ? c.json({ visitor, nonce: newNonce(session) }) : back(c);
    } catch (error) {
      return c.json({ error: `The token was refused: ${(error as Error).message}.` }, 401);
    }
  });

  app.delete("/session", (c) => c.json({ nonce: newNonce(startSession(c)) }));

  // Plain HTTP is allowed only because the demo runs on loopback.
  const discover = (): Promise<oidc.Configuration> =>
    oidc.discovery(new URL(provider), clientId, clientSecret, undefined, { execute: [oidc.allowInsecureRequests] });

  app.get("/login", async (c) => {
    if ((c.req.query("iss") ?? provider) !== provider) return c.text("Unknown issuer.", 400);
    const login = { verifier: oidc.randomPKCECodeVerifier(), state: oidc.randomState(), nonce: oidc.randomNonce() };
    sessionOf(c).login = login;
    const url = oidc.buildAuthorizationUrl(await discover(), {
      redirect_uri: new URL("/callback", c.req.url).href,
      scope: "openid profile email",
      code_challenge: await oidc.calculatePKCECodeChallenge(login.verifier),
      code_challenge_method: "S256",
      state: login.state,
      nonce: login.nonce,
    });
    return c.redirect(url.href);
  });

  app.get("/callback", async (c) => {
    const { login } = sessionOf(c);
    if (!login) return c.text("No login is under way.", 400);
    try {
      const tokens = await oidc.authorizationCodeGrant(await discover(), new URL(c.req.url), {
        pkceCodeVerifier: login.verifier,
        expectedState: login.state,
        expectedNonce: login.nonce,
      });
      startSession(c, visitorOf(tokens.claims()!));
      return back(c);
    } catch (error) {
      return c.text(`The login failed: ${(error as Error).message}.`, 400);
    }
  });
}
