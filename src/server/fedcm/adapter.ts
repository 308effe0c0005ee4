import type { Client } from "../config/config.js";
import type { ErrorHook } from "../http/handler.js";

/** An account, in FedCM's field names. It needs `id` and one of `name`, `email`, `username` and `tel`. */
export interface Account {
  id: string;
  name?: string | undefined;
  given_name?: string | undefined;
  email?: string | undefined;
  username?: string | undefined;
  tel?: string | undefined;
  picture?: string | undefined;
  /** The clients that this account has signed in to. If given, only their buttons are personalized. */
  approved_clients?: string[] | undefined;
  /** What `login-hint` matches. By default the id and the email. */
  login_hints?: string[] | undefined;
  /** What `domain-hint` matches. */
  domain_hints?: string[] | undefined;
  label_hints?: string[] | undefined;
}

/** A request for a token. The client, its origin and the account's session have been checked. */
export interface TokenRequest<A extends Account = Account, Context = unknown> {
  /** For its headers. Its body has been read. */
  request: Request;
  /** The handler's second argument, such as Express's request or Koa's `ctx`. */
  context: Context;
  account: A;
  client: Client;
  /** The site's origin. */
  origin: string;
  nonce: string | undefined;
  /** The site's own `params`. Untrusted. */
  params: Record<string, unknown>;
  /** The details that the site asked for. */
  fields: string[];
  /** The details that the visitor was told, this time, would be shared. Empty for a returning account. */
  disclosureShownFor: string[];
  isAutoSelected: boolean;
  /** The site will drop the token and start its ordinary login, which must then sign in this account. */
  handOff: boolean;
  via: "fedcm" | "popup";
}

export type TokenResult =
  /** A string, or any other JSON. */
  | { token: unknown }
  /** A page on the provider's origin that ends with `resolveContinuation`. */
  | { continueOn: string }
  /** A code such as `access_denied`, and a page of the provider's that explains it. */
  | { error: string | { code: string; url?: string | undefined } };

export interface DisconnectRequest<A extends Account = Account, Context = unknown> {
  request: Request;
  context: Context;
  client: Client;
  accountHint: string;
  /** The signed-in account that the hint matches, if any. */
  account: A | undefined;
}

type Awaitable<T> = T | Promise<T>;

/** The provider's own system. */
export interface Adapter<A extends Account = Account, Context = unknown> {
  /** The accounts signed in to this request's session; `[]` when signed out. */
  accounts(request: Request, context: Context): Awaitable<A[]>;
  issueToken(request: TokenRequest<A, Context>): Awaitable<TokenResult>;
  /** Takes the client off the account's approved clients. It may return the id of the account that it chose. */
  disconnect?(request: DisconnectRequest<A, Context>): Awaitable<string | void>;
  /** Set-Cookie lines for the answer to a request that one of the functions above has been given. */
  cookies?(request: Request): Awaitable<string[] | undefined>;
  /** Called when the adapter throws or returns something wrong. By default it logs. */
  onError?: ErrorHook<Context>;
}
