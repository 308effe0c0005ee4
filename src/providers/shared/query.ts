// From a site's request for a token to an OpenID Connect authorization request.
import type { TokenRequest } from "../../server/index.js";
import { scopesFor } from "./fields.js";
import type { Site } from "./settings.js";

/** The parameters of an authorization request. */
export type Query = Record<string, string>;

/** What a client's registration says. */
export interface ClientRules {
  /** Whether the client may have this scope. */
  allows(scope: string): boolean;
  maxAge: unknown;
  acrValues: unknown;
}

const base64url = (bytes: Uint8Array): string =>
  btoa(String.fromCharCode(...bytes))
    .replaceAll("+", "-")
    .replaceAll("/", "_")
    .replaceAll("=", "");

export const randomText = (length: number): string =>
  base64url(crypto.getRandomValues(new Uint8Array(length))).slice(0, length);

const challengeOf = async (verifier: string): Promise<string> =>
  base64url(new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(verifier))));

/** The site's `params` may add to what its registration demands, and never take from it. Undefined if the two conflict. */
function demands({ maxAge, acrValues }: ClientRules, params: TokenRequest["params"]): Query | undefined {
  const ages = [maxAge, params.max_age].map(String).filter((age) => /^\d+$/.test(age));
  const registered: unknown[] = Array.isArray(acrValues) ? acrValues : [];
  const asked = typeof params.acr_values === "string" ? params.acr_values.split(" ").filter(Boolean) : [];
  const levels = asked.length ? asked.filter((level) => !registered.length || registered.includes(level)) : registered;
  if (asked.length && !levels.length) return undefined;
  return {
    ...(ages.length > 0 && { max_age: String(Math.min(...ages.map(Number))) }),
    ...(levels.length > 0 && { acr_values: levels.join(" ") }),
  };
}

/** What a site that asks for a code puts in the place of the defaults. Undefined if any of it is wrong. */
function codeParams(params: TokenRequest["params"], defaults: Query, redirectUris: string[]): Query | undefined {
  const { code_challenge, code_challenge_method, scope, redirect_uri } = { ...defaults, ...params } as Record<
    string,
    unknown
  >;
  if (typeof code_challenge !== "string" || !/^[\w-]{43}$/.test(code_challenge)) return undefined;
  if (code_challenge_method !== "S256" || typeof scope !== "string" || !scope.trim()) return undefined;
  if (typeof redirect_uri !== "string" || !redirectUris.includes(redirect_uri)) return undefined;
  return { code_challenge, scope: scope.split(" ").filter(Boolean).join(" "), redirect_uri };
}

/** There is a `verifier` unless the site has asked for a code, and so has its own. Undefined if `params` are wrong. */
export async function queryFor(
  { client, origin, nonce, params, fields }: TokenRequest,
  rules: ClientRules,
): Promise<{ query: Query; verifier: string | undefined } | undefined> {
  const redirectUris = (client as Site<unknown>).redirectUris.filter((uri) => new URL(uri).origin === origin);
  const scopes = scopesFor(fields).filter((scope) => scope === "openid" || rules.allows(scope));
  const defaults = { scope: scopes.join(" "), redirect_uri: redirectUris[0]! };
  const verifier = "code_challenge" in params || "code_challenge_method" in params ? undefined : randomText(43);
  const asked = verifier
    ? { ...defaults, code_challenge: await challengeOf(verifier) }
    : codeParams(params, defaults, redirectUris);
  const demanded = demands(rules, params);
  if (!asked || !demanded) return undefined;
  const fixed = { client_id: client.id, response_type: "code", code_challenge_method: "S256" };
  return { query: { ...fixed, ...asked, ...(nonce && { nonce }), ...demanded }, verifier };
}
