// What the playground's script asks of its server: a nonce, a session for the button's token, and that session's end.
import { randomUUID } from "node:crypto";
import { createRemoteJWKSet, jwtVerify } from "jose";
import { wayBack, type Registration } from "../registration.js";
import { Notice, wantsJson, type App } from "../web.js";
import { visitorOf, type Session, type Sessions, type Visitor } from "./sessions.js";

export function addTokenRoutes(app: App, { provider, sites, clientSecret }: Registration, sessions: Sessions): void {
  const { clientId } = sites.playground;
  const keys = createRemoteJWKSet(new URL("/oidc/jwks", provider));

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

  app.post("/nonce", (c) => {
    const nonce = randomUUID();
    sessions.of(c).nonces.add(nonce);
    return c.json({ nonce });
  });

  // Takes the page's fetch, and the form that `login-uri` posts.
  app.post("/session", async (c) => {
    const visitor = await verify(String((await c.req.parseBody()).token), sessions.of(c)).catch(({ message }) => {
      throw new Notice(401, `The token was refused: ${message}.`);
    });
    sessions.restart(c, visitor);
    return wantsJson(c) ? c.json({ visitor }) : c.redirect(wayBack(sites.playground), 303);
  });

  app.delete("/session", (c) => {
    sessions.restart(c);
    return c.json({});
  });

  // The browser disconnects only accounts that came through its dialog, so the site tells the provider itself.
  app.post("/disconnect", async (c) => {
    const response = await fetch(`${provider}/revoke`, {
      method: "POST",
      headers: { Authorization: `Basic ${btoa(`${clientId}:${clientSecret}`)}`, "Content-Type": "application/json" },
      body: JSON.stringify({ sub: sessions.of(c).visitor?.sub }),
    });
    if (!response.ok) throw new Error(`The provider answered ${response.status}.`);
    sessions.restart(c);
    return c.json({});
  });
}
