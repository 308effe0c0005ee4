import { pictureUrl } from "../../common/web-url.js";
import type { Incoming } from "../http/exchange.js";
import { LIMITS } from "../limits.js";
import type { Account } from "./adapter.js";
import type { FedcmService } from "./service.js";
import { Refusal } from "./refusal.js";

/** To a browser, white space alone is no text. */
const isText = (value: unknown): value is string => typeof value === "string" && /[^\s\x85]/.test(value);

/** Half of a surrogate pair, as left by cutting a name short, would make the whole answer unreadable. */
const text = (value: unknown): string | undefined => (isText(value) ? value.replace(/\p{Cs}/gu, "\ufffd") : undefined);

/** Why a browser would refuse an account, and with it the whole list. */
export function accountProblem(account: Partial<Account> | null, seenIds: Set<string>): string | undefined {
  if (!isText(account?.id)) return "has no id that is a string";
  if (seenIds.has(account.id)) return "repeats an id";
  if (![account.name, account.email, account.username, account.tel].some(isText)) {
    return "has none of name, email, username and tel";
  }
  seenIds.add(account.id);
  return undefined;
}

/** The session's accounts. A wrong one is reported and left out, so that the others still work. */
export async function sessionAccounts(service: FedcmService, incoming: Incoming): Promise<Account[]> {
  const accounts = await service.adapter.accounts(incoming.request(), incoming.context);
  if (!Array.isArray(accounts)) throw new TypeError("adapter.accounts must return an array; [] when signed out.");
  if (accounts.length > LIMITS.accounts) {
    service.report(new RangeError(`adapter.accounts returned more than ${LIMITS.accounts} accounts.`), incoming);
    throw new Refusal(422, "server_error");
  }
  const seenIds = new Set<string>();
  return accounts.filter((account, index) => {
    const problem = accountProblem(account, seenIds);
    if (problem) service.report(new TypeError(`adapter.accounts: account ${index} ${problem}.`), incoming);
    return !problem;
  });
}

export function requireAccount(accounts: Account[], id: string | null, code = "access_denied"): Account {
  const account = accounts.find((candidate) => candidate.id === id);
  if (!account) throw new Refusal(401, code, "That account is not signed in.");
  return account;
}

export const loginHints = ({ login_hints, id, email }: Account): string[] =>
  login_hints ?? (email && email !== id ? [id, email] : [id]);

/** What `domain-hint` matches: the domain of the account's email. */
export const domainHints = (email: string | undefined): string[] | undefined =>
  email?.includes("@") ? [email.slice(email.lastIndexOf("@") + 1)] : undefined;

/** Only FedCM's fields, so that the rest of a database row never leaves the server. */
export function publicAccount(account: Account, providerOrigin: string): Account {
  const [name, email, username, tel] = [account.name, account.email, account.username, account.tel].map(text);
  // getUserInfo gives the button no username and no phone number, so they stand in where there is nothing better.
  const standIn = name ? undefined : (username ?? (email ? undefined : tel));
  return {
    id: account.id,
    name,
    given_name: text(account.given_name) ?? standIn,
    email,
    username,
    tel,
    picture: pictureUrl(text(account.picture), providerOrigin)?.href,
    approved_clients: account.approved_clients ?? undefined,
    login_hints: loginHints(account),
    domain_hints: account.domain_hints ?? undefined,
    label_hints: account.label_hints ?? undefined,
  };
}

/** No list, or one that is no list, approves nobody. */
export const hasApproved = ({ approved_clients: ids }: Account, clientId: string): boolean =>
  Array.isArray(ids) && ids.includes(clientId);
