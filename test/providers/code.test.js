// A site that asks for a code, and redeems it with openid-client.
import assert from "node:assert/strict";
import * as openid from "openid-client";
import { handedOver } from "../support/agent.js";
import { PROVIDERS, rulesFor } from "../support/providers.js";

async function siteOn({ issuer, site }) {
  const options = { execute: [openid.allowInsecureRequests] };
  const client = await openid.discovery(new URL(issuer), "shop", {}, openid.ClientSecretBasic("secret"), options);
  const verifier = openid.randomPKCECodeVerifier();
  return {
    client,
    params: { code_challenge: await openid.calculatePKCECodeChallenge(verifier), code_challenge_method: "S256" },
    redeem: (code, { path = "/callback", pkceCodeVerifier = verifier } = {}) =>
      openid.authorizationCodeGrant(client, new URL(`${site}${path}?${new URLSearchParams({ code, iss: issuer })}`), {
        pkceCodeVerifier,
        expectedNonce: "n",
      }),
  };
}

for (const name of Object.keys(PROVIDERS)) {
  const rule = rulesFor(name);

  rule("a PKCE challenge gets a code, which only its verifier redeems", async (setUp, agent) => {
    const { client, params, redeem } = await siteOn(setUp);
    const tokens = await redeem((await agent.token({ params })).token);
    const { email } = await openid.fetchUserInfo(client, tokens.access_token, tokens.claims().sub);
    assert.deepEqual([email, (await agent.accounts())[0].approved_clients], ["ada@example.com", ["shop"]]);
    await assert.rejects(redeem((await agent.token({ params })).token, { pkceCodeVerifier: "x".repeat(43) }));
  });

  rule(
    "a scope that the dialog did not show needs the provider's page, and then gives a refresh token",
    async (setUp, agent) => {
      const { client, params, redeem } = await siteOn(setUp);
      const { token, continue_on } = await agent.token({ params: { ...params, scope: "openid email offline_access" } });
      assert.deepEqual([token, (await agent.accounts())[0].approved_clients], [undefined, []]);
      const { refresh_token } = await redeem(handedOver(await setUp.consent(agent, await agent.visit(continue_on))));
      assert.ok((await openid.refreshTokenGrant(client, refresh_token)).access_token);

      const unshown = await agent.token({
        fields: "email",
        params: { ...params, scope: "openid profile" },
        disclosure_shown_for: "email",
      });
      assert.deepEqual([unshown.token, !!unshown.continue_on], [undefined, true]);
    },
    { client: name === "better-auth" ? {} : { grant_types: ["authorization_code", "refresh_token"] } },
  );

  rule(
    "redirect_uri may be any of the client's on the site's origin, and wrong params are refused",
    async (setUp, agent) => {
      const { params, redeem } = await siteOn(setUp);
      await setUp.changeClient({
        redirectUris: ["https://a.example/", `${setUp.site}/callback`, `${setUp.site}/other`],
      });
      const ask = (changes) => agent.token({ params: { ...params, ...changes } });
      assert.ok(await redeem((await ask({})).token));
      assert.ok(await redeem((await ask({ redirect_uri: `${setUp.site}/other` })).token, { path: "/other" }));
      for (const wrong of [
        { redirect_uri: "https://a.example/" },
        { redirect_uri: `${setUp.site}/unknown` },
        { code_challenge_method: "plain" },
        { code_challenge_method: undefined },
        { code_challenge: undefined },
        { code_challenge: "short" },
        { scope: ["openid"] },
      ])
        assert.equal((await ask(wrong)).error?.code, "invalid_request", JSON.stringify(wrong));
    },
  );
}
