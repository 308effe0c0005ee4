// From a request for a token to the provider's answer. The provider's own authorization endpoint decides, every time.
import type { TokenRequest, TokenResult } from "../../server/index.js";
import { scopesFor } from "./fields.js";
import type { Site } from "./settings.js";

/** The parameters of an authorization request. */
export type Query = Record<string, string>;

export type Outcome = { token: string } | { error: string };

/** A sign-in that goes on in the provider's own pages. It is kept on the server, under the request's `state`. */
export interface Pending {
  clientId: string;
  accountId: string;
  fields: string[];
  /** The earliest login that will do, in seconds since 1970. */
  loggedInSince: number;
  /** Empty if any will do. */
  acrValues: string[];
}

/** The request's URL is the visitor's to change, so what it demanded is checked again at its end. */
export const meetsDemands = (
  { loggedInSince, acrValues }: Pending,
  authTime: number,
  acr: string | undefined,
): boolean => authTime >= loggedInSince && (!acrValues.length || acrValues.includes(acr!));

/** One library's part, for one client and one account. */
export interface Authorizer {
  /** Whether the client may have this scope. */
  allows(scope: string): boolean;
  /** What the client's registration demands. */
  defaults: { maxAge: unknown; acrValues: unknown };
  /** Makes an authorization request as the account's session. */
  authorize(query: Query): Promise<Outcome>;
  /** Gives the next authorization request the visitor's consent to these scopes. */
  grant(scopes: string[]): Promise<void>;
  /** Records that the account has signed in to the client. */
  approve(scopes: string[]): Promise<void>;
  /** Stores the sign-in, and returns the URL at which the visitor goes on. */
  defer(query: Query & { state: string }, pending: Pending): Promise<string>;
}

export const PENDING_SECONDS = 600;
const PENDING_STATE = /^fedcm-button_[\w-]{22}$/;

export const isPendingState = (state: unknown): state is string =>
  typeof state === "string" && PENDING_STATE.test(state);

/** Any other error, such as `login_required` or a custom policy's own, asks for more from the visitor. */
const REFUSAL = /^(access_denied|server_error|temporarily_unavailable|(invalid|unauthorized|unsupported)_\w+)$/;

export const randomText = (length: number): string =>
  btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(length))))
    .replace(/[+/]/g, "-")
    .slice(0, length);

/** The site's `params` may add to what its registration demands, and never take from it. Undefined if the two conflict. */
function demands({ maxAge, acrValues }: Authorizer["defaults"], params: TokenRequest["params"]): Query | undefined {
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

/** The scopes that the visitor agreed to by choosing the account. Only a new account is told of every field. */
function agreedScopes({ account, client, fields, disclosureShownFor, isAutoSelected }: TokenRequest): string[] {
  if (isAutoSelected) return [];
  return scopesFor(account.approved_clients?.includes(client.id) ? disclosureShownFor : fields);
}

export async function signIn(request: TokenRequest, provider: Authorizer): Promise<TokenResult> {
  const { account, client, origin, nonce, params, fields } = request;
  const scopes = scopesFor(fields).filter((scope) => scope === "openid" || provider.allows(scope));
  const agreed = agreedScopes(request).filter((scope) => scopes.includes(scope));
  const demanded = demands(provider.defaults, params);
  if (!demanded) return { error: "invalid_request" };
  const query: Query = {
    client_id: client.id,
    redirect_uri: (client as Site<unknown>).redirectUris.find((uri) => new URL(uri).origin === origin)!,
    response_type: "code",
    scope: scopes.join(" "),
    // The code stays on the server. Nobody knows this challenge's verifier, so it would be no use elsewhere.
    code_challenge: randomText(43),
    code_challenge_method: "S256",
    ...(nonce && { nonce }),
    ...demanded,
  };

  const silently = (): Promise<Outcome> => provider.authorize({ ...query, prompt: "none" });
  let outcome = await silently();
  if ("error" in outcome && outcome.error === "consent_required") {
    await provider.grant(agreed);
    outcome = await silently();
  }

  if ("token" in outcome) {
    await provider.approve(agreed);
    return outcome;
  }
  if (REFUSAL.test(outcome.error)) return outcome;
  const again = outcome.error === "login_required" ? { prompt: "login" } : undefined;
  const state = `fedcm-button_${randomText(22)}`;
  const pending: Pending = {
    clientId: client.id,
    accountId: account.id,
    fields,
    loggedInSince: demanded.max_age ? Math.floor(Date.now() / 1000) - Number(demanded.max_age) : 0,
    acrValues: demanded.acr_values?.split(" ") ?? [],
  };
  return { continueOn: await provider.defer({ ...query, ...again, state }, pending) };
}
