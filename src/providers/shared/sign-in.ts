// From a request for a token to the provider's answer. The provider's own endpoints decide, every time.
import type { TokenRequest, TokenResult } from "../../server/index.js";
import { HAND_OFF_TOKEN, now } from "../../server/internal.js";
import { FIELD_SCOPES, scopesFor } from "./fields.js";
import { newPendingState, type Pending } from "./pending.js";
import { queryFor, type ClientRules, type Query } from "./query.js";

export type Outcome = { token: string } | { error: string };

/** An authorization request that the provider has accepted. */
export interface Accepted {
  code: string | undefined;
  /** Redeems the code for an ID token that also holds the claims of `fields`. */
  redeem(verifier: string, fields: string[]): Promise<Outcome>;
  discard(): Promise<unknown>;
  /** Notes that the account has signed in to the client, which makes its button personal. */
  remember(): Promise<void>;
}

/** One library's part, for one client and one account. */
export interface Authorizer extends ClientRules {
  /** Whether what the dialog showed counts as consent. */
  takesDialogConsent: boolean;
  /** Makes an authorization request as the account's session. */
  authorize(query: Query): Promise<Accepted | { error: string }>;
  /** After `consent_required`, gives the provider the visitor's consent to these scopes. False if there was none to give. */
  consent(query: Query, scopes: string[]): Promise<boolean>;
  /** Stores the sign-in, and returns the URL at which the visitor goes on. */
  defer(query: Query & { state: string }, pending: Pending): Promise<string>;
}

/** Any other error, such as `login_required` or a custom policy's own, asks for more from the visitor. */
const REFUSAL = /^(access_denied|server_error|temporarily_unavailable|(invalid|unauthorized|unsupported)_\w+)$/;

/** The scopes that the visitor agreed to by choosing the account: those that the browser says it showed. */
function agreedScopes({ fields, disclosureShownFor, isAutoSelected }: TokenRequest): string[] {
  if (isAutoSelected) return [];
  // Where there was nothing to show, the choice itself is the consent.
  const isBare = scopesFor(fields).length === 1;
  return isBare || disclosureShownFor.length ? scopesFor(disclosureShownFor) : [];
}

/** Turns the provider's yes into what the site has asked for. */
export async function deliver(
  accepted: Accepted,
  { verifier, fields }: Pick<Pending, "verifier" | "fields">,
): Promise<Outcome> {
  const outcome = verifier ? await accepted.redeem(verifier, fields) : { token: accepted.code! };
  if ("token" in outcome) await accepted.remember();
  return outcome;
}

async function askSilently(
  request: TokenRequest,
  query: Query,
  provider: Authorizer,
): ReturnType<Authorizer["authorize"]> {
  const silent = { ...query, prompt: "none" };
  const answer = await provider.authorize(silent);
  const scopes = query.scope!.split(" ");
  // Otherwise the provider's page is needed anyway, and a no on that page must leave no consent behind.
  const dialogCanDo = provider.takesDialogConsent && scopes.every((scope) => FIELD_SCOPES.includes(scope));
  if (!("error" in answer) || answer.error !== "consent_required" || !dialogCanDo) return answer;
  const agreed = agreedScopes(request).filter((scope) => scopes.includes(scope));
  return (await provider.consent(query, agreed)) ? provider.authorize(silent) : answer;
}

/** Whatever else the provider wants or refuses, the site's own login will say so in its own words. */
async function handOff(answer: Accepted | { error: string }): Promise<TokenResult> {
  if (!("error" in answer)) {
    await answer.discard();
    await answer.remember();
  }
  return { token: HAND_OFF_TOKEN };
}

export async function signIn(request: TokenRequest, provider: Authorizer): Promise<TokenResult> {
  const { account, client, fields } = request;
  const asked = await queryFor(request, provider);
  if (!asked) return { error: "invalid_request" };
  const { query, verifier } = asked;

  const answer = await askSilently(request, query, provider);
  if (request.handOff) return handOff(answer);
  if (!("error" in answer)) return deliver(answer, { verifier, fields });
  if (REFUSAL.test(answer.error)) return answer;

  const pending: Pending = {
    clientId: client.id,
    accountId: account.id,
    fields,
    verifier,
    loggedInSince: query.max_age ? now() - Number(query.max_age) : 0,
    acrValues: query.acr_values?.split(" ") ?? [],
  };
  const again = answer.error === "login_required" && { prompt: "login" };
  return { continueOn: await provider.defer({ ...query, ...again, state: newPendingState() }, pending) };
}
