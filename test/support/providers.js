import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { createLocalJWKSet, jwtVerify } from "jose";
import { startBetterAuth } from "./better-auth.js";
import { startOidcProvider } from "./oidc-provider.js";
import { startWorld } from "./world.js";

/** Each takes the test, a world whose provider it replaces, and options. */
export const PROVIDERS = {
  "oidc-provider 8": (t, world, options) => startOidcProvider(t, world, "oidc-provider", options),
  "oidc-provider 9": (t, world, options) => startOidcProvider(t, world, "oidc-provider-9", options),
  "better-auth": startBetterAuth,
};

/** As oidc-provider 9 has it. Version 8 has None by default. */
export const LAX = { configuration: { cookies: { long: { sameSite: "lax" } } } };

/** Returns a function that defines a test, which gets the provider and an agent that is logged in to it. */
export const rulesFor = (name) => (title, run, options) =>
  test(`${name}: ${title}`, async (t) => {
    const world = await startWorld(t);
    const setUp = await PROVIDERS[name](t, world, { stored: true, ...options });
    await run(setUp, await setUp.logIn(), world, t);
    assert.deepEqual(world.errors, []);
  });

/** As a site does, against the provider's own key set. */
export async function verify({ jwksUrl, issuer, ...setUp }, token) {
  const keys = createLocalJWKSet(await (await (setUp.fetch ?? fetch)(jwksUrl)).json());
  return jwtVerify(token, keys, { issuer, audience: "shop" });
}

const VERIFIER = "v".repeat(43);

export const codeRequest = ({ authorizeUrl, site }, more) =>
  `${authorizeUrl}?${new URLSearchParams({
    client_id: "shop",
    redirect_uri: `${site}/callback`,
    response_type: "code",
    scope: "openid email",
    nonce: "n",
    code_challenge: createHash("sha256").update(VERIFIER).digest("base64url"),
    code_challenge_method: "S256",
    ...more,
  })}`;

/** The ID token of the ordinary code flow, from the URL at which it came back to the site. */
export async function redeem({ tokenUrl, site }, { url }) {
  const code = url.searchParams.get("code");
  const body = new URLSearchParams({
    grant_type: "authorization_code",
    code,
    redirect_uri: `${site}/callback`,
    code_verifier: VERIFIER,
  });
  const response = await fetch(tokenUrl, {
    method: "POST",
    headers: { Authorization: `Basic ${btoa("shop:secret")}` },
    body,
  });
  return (await response.json()).id_token;
}
