// A site's own login. Nothing in this file knows about the button.
import * as oidc from "openid-client";
import { wayBack, type Registration, type Site } from "../registration.js";
import { Notice, OLD_PAGE, type App } from "../web.js";
import { visitorOf, type Sessions } from "./sessions.js";

export function addCodeFlow(app: App, { provider, clientSecret }: Registration, site: Site, sessions: Sessions): void {
  const { clientId, origin, path } = site;
  // Plain HTTP is allowed only because the demo runs on loopback.
  const discover = (): Promise<oidc.Configuration> =>
    oidc.discovery(new URL(provider), clientId, clientSecret, undefined, { execute: [oidc.allowInsecureRequests] });

  app.get(`${path}/login`, async (c) => {
    if ((c.req.query("iss") ?? provider) !== provider)
      throw new Notice(400, `This site signs in only with ${provider}.`, "Unknown provider");
    const state = oidc.randomState();
    const login = { verifier: oidc.randomPKCECodeVerifier(), nonce: oidc.randomNonce() };
    sessions.of(c).logins.set(state, login);
    const url = oidc.buildAuthorizationUrl(await discover(), {
      redirect_uri: `${origin}${path}/callback`,
      scope: "openid profile email",
      code_challenge: await oidc.calculatePKCECodeChallenge(login.verifier),
      code_challenge_method: "S256",
      state,
      nonce: login.nonce,
    });
    return c.redirect(url.href);
  });

  app.get(`${path}/callback`, async (c) => {
    const { logins } = sessions.of(c);
    const state = c.req.query("state") ?? "";
    const login = logins.get(state);
    if (!login) throw OLD_PAGE;
    logins.delete(state);
    const tokens = await oidc.authorizationCodeGrant(await discover(), new URL(c.req.url), {
      pkceCodeVerifier: login.verifier,
      expectedState: state,
      expectedNonce: login.nonce,
    });
    sessions.restart(c, visitorOf(tokens.claims()!));
    return c.redirect(wayBack(site), 303);
  });

  app.post(`${path}/sign-out`, (c) => {
    sessions.restart(c);
    return c.redirect(wayBack(site), 303);
  });
}
