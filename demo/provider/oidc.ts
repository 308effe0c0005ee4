// A plain OpenID provider. Nothing in this file knows about FedCM.
import { randomBytes } from "node:crypto";
import { exportJWK, generateKeyPair } from "jose";
import Provider, { type Adapter, type AdapterPayload } from "oidc-provider";
import { BRIDGE, type Registration } from "../registration.js";
import { Notice } from "../web.js";
import { noticePage } from "./card.js";
import type { User, Users } from "./users.js";

const TEN_MINUTES = 600;

export const isOidcPath = (url = ""): boolean => /^\/(oidc\/|\.well-known\/openid-configuration)/.test(url);

function memoryStore(): Adapter {
  const records = new Map<string, AdapterPayload>();
  return {
    upsert: async (id, payload) => void records.set(id, payload),
    find: async (id) => records.get(id),
    findByUid: async (uid) => [...records.values()].find((record) => record.uid === uid),
    findByUserCode: async () => undefined,
    consume: async (id) => void Object.assign(records.get(id) ?? {}, { consumed: Math.floor(Date.now() / 1000) }),
    destroy: async (id) => void records.delete(id),
    revokeByGrantId: async (grantId) =>
      records.forEach((record, id) => record.grantId === grantId && records.delete(id)),
  };
}

const claimsOf = ({ id, name, given_name, email, picture }: User) => ({ sub: id, name, given_name, email, picture });

export async function createOidc(registration: Registration, users: Users): Promise<Provider> {
  const { privateKey } = await generateKeyPair("RS256", { extractable: true });

  const provider = new Provider(registration.provider, {
    adapter: memoryStore,
    clients: [
      ...Object.values(registration.sites).map(({ clientId, origin, path }) => ({
        client_id: clientId,
        client_secret: registration.clientSecret,
        redirect_uris: [`${origin}${path}/callback`],
        token_endpoint_auth_method: "client_secret_post" as const,
      })),
      {
        client_id: BRIDGE.clientId,
        client_secret: registration.clientSecret,
        redirect_uris: [`${registration.provider}${BRIDGE.basePath}/callback`],
        // By this, the bridge tells one session from the next.
        require_auth_time: true,
      },
    ],
    jwks: { keys: [await exportJWK(privateKey)] },
    // Each login here is an interaction, whose cookies must also reach a frame on another domain.
    cookies: { keys: [randomBytes(32).toString("hex")], short: { sameSite: "none" } },
    claims: { openid: ["sub"], profile: ["name", "given_name", "picture"], email: ["email"] },
    conformIdTokenClaims: false,
    features: { devInteractions: { enabled: false } },
    interactions: { url: (_, { uid }) => `/interaction/${uid}` },
    routes: Object.fromEntries(
      ["authorization", "token", "jwks", "userinfo", "end_session", "pushed_authorization_request"].map((name) => [
        name,
        `/oidc/${name}`,
      ]),
    ),
    ttl: Object.fromEntries(
      ["AccessToken", "Grant", "IdToken", "Interaction", "Session"].map((name) => [name, TEN_MINUTES]),
    ),
    findAccount(_, id) {
      const user = users.find(id);
      return user && { accountId: id, claims: () => claimsOf(user) };
    },
    async renderError(ctx, { error, error_description = error }) {
      ctx.type = "html";
      ctx.body = String(await noticePage(registration, new Notice(400, error_description)));
    },
  });
  provider.use(async (ctx, next) => {
    // The demo's own session decides who is signed in, so the library never sees its session of an earlier login.
    ctx.headers.cookie = ctx.headers.cookie?.replace(/\b_session[\w.]*=[^;]*;? ?/g, "");
    await next();
    // SameSite=None needs Secure, which the library leaves out over plain HTTP. Browsers take it on localhost.
    const cookies = [ctx.response.headers["set-cookie"] ?? []].flat() as string[];
    ctx.set(
      "Set-Cookie",
      cookies.map((line) => line.replace("samesite=none", "$&; secure")),
    );
  });
  return provider;
}

export interface Grant {
  user: User;
  clientId: string;
  nonce: string | undefined;
  fields: string[];
}

/** The same signed ID token that the code flow issues, with only the fields that the site asked for. */
export async function issueIdToken(oidc: Provider, { user, clientId, nonce, fields }: Grant): Promise<string> {
  // The token picks from these claims, and makes the subject pairwise for a client that wants that. A claim that is set
  // on it directly gets neither.
  const token = Object.assign(new oidc.IdToken(claimsOf(user), { client: await oidc.Client.find(clientId) }), {
    scope: "openid",
    mask: Object.fromEntries(fields.map((claim) => [claim, null])),
  });
  token.set("nonce", nonce);
  return token.issue({ use: "idtoken" });
}
