// Asks the provider's authorization endpoint.
import type { AuthContext } from "better-auth";
import type { Query } from "../shared/query.js";
import { cookieHeaderFor } from "./cookies.js";
import { askProvider, refusalFor, type InternalRequest } from "./internal-request.js";
import type { Caller } from "./integration.js";
import type { Login } from "./session.js";

/** The provider knows one level of assurance, and passes over a mere wish for another. As a demand, it refuses. */
export const withAcrDemanded = (query: Query): Query =>
  query.acr_values
    ? {
        ...query,
        claims: JSON.stringify({ id_token: { acr: { essential: true, values: query.acr_values.split(" ") } } }),
      }
    : query;

const authorizationPath = (query: Query): string => `/oauth2/authorize?${new URLSearchParams(query)}`;

export const authorizationUrl = ({ baseURL }: AuthContext, query: Query): string => baseURL + authorizationPath(query);

/** Asks as one of the browser's sessions. */
export async function askAs(
  caller: Caller,
  login: Login,
  path: string,
  body?: InternalRequest["body"],
): Promise<Response> {
  const Cookie = await cookieHeaderFor(caller.auth, caller.request.headers, login.session.token, login.isRemembered);
  return askProvider(caller, path, { headers: { Cookie, Accept: body ? "application/json" : "text/html" }, body });
}

/** Resolves with where the provider sends the visitor. */
export async function authorizeAs(caller: Caller, login: Login, query: Query): Promise<URL | { error: string }> {
  const response = await askAs(caller, login, authorizationPath(query));
  if (response.status >= 400) return refusalFor(response);
  return new URL(response.headers.get("Location") ?? "", caller.auth.baseURL);
}

/** Resolves with the code, or with why there is none. */
export async function askForCode(
  caller: Caller,
  login: Login,
  query: Query,
): Promise<{ code: string } | { error: string }> {
  const target = await authorizeAs(caller, login, query);
  if ("error" in target) return target;
  const [code, error] = ["code", "error"].map((name) => target.searchParams.getAll(name).at(-1));
  if (code && !error && target.origin === new URL(query.redirect_uri!).origin) return { code };
  return { error: error === "client_disabled" ? "unauthorized_client" : (error ?? "interaction_required") };
}
