// Asks the provider's authorization endpoint, and turns its yes into an ID token.
import type Provider from "oidc-provider";
import { claimsFor, claimsWithheld } from "../shared/fields.js";
import type { Outcome, Query } from "../shared/sign-in.js";
import { askProvider } from "./internal-request.js";
import { isKoaApp, routing, type Context, type Parts, type Session, type Verdict } from "./parts.js";
import { cookieHeaderFor } from "./session.js";

export function watchVerdicts(provider: Provider): Verdict {
  const verdicts = new WeakMap<Context, ReturnType<Verdict>>();
  provider.on("authorization.success", (ctx) => verdicts.set(ctx, "accepted"));
  provider.on("authorization.error", (ctx, { error }) => verdicts.set(ctx, { error }));
  provider.on("server_error", (ctx) => verdicts.set(ctx, { error: "server_error" }));
  return (ctx) => verdicts.get(ctx);
}

/** Whether the answer is still the provider's redirect to the site. Middleware may have put another in its place. */
export function reachesSite({ status, response, oidc }: Context): boolean {
  const location = String(response.get("Location") ?? "");
  const isRedirect = status >= 300 && status < 400 && URL.canParse(location);
  return isRedirect && new URL(location).origin === new URL(String(oidc.params!.redirect_uri)).origin;
}

/** The token of the code flow. No access token comes with it, so it also holds what userinfo would say of `fields`. */
export async function issueIdToken(
  { provider, discovery, findAccount }: Parts,
  ctx: Context,
  fields: string[],
): Promise<Outcome> {
  const { client, session, params, claims, entities } = ctx.oidc;
  const { Grant: grant, AuthorizationCode: code } = entities;
  // As the token endpoint does, which is the provider's last chance to refuse.
  const account = code ? await findAccount(ctx, session!.accountId!, code) : ctx.oidc.account;
  await code?.destroy();
  if (!account) return { error: "access_denied" };

  const scope = grant!.getOIDCScopeFiltered(ctx.oidc.requestParamScopes);
  const rejected = [...(grant!.rejected?.openid?.claims ?? []), ...claimsWithheld(fields)];
  const info = discovery.userinfo_endpoint ? await account.claims("userinfo", scope, {}, rejected) : {};
  const given = {
    ...Object.fromEntries(Object.entries(info).filter(([claim]) => claimsFor(fields).includes(claim))),
    ...(await account.claims("id_token", scope, {}, rejected)),
  };
  const sub = isKoaApp(provider) ? account.accountId : given.sub;
  const available = { ...given, sub, acr: session!.acr, amr: session!.amr, auth_time: session!.loginTs };
  // The token filters `available` by these, and makes the subject pairwise. A claim set on it directly would skip both.
  const filtered = (filter: { scope: string; mask?: object }) =>
    Object.assign(new provider.IdToken(available, { ctx }), { ...filter, rejected });

  const allowed = await filtered({ scope }).payload();
  const asked = claimsFor(fields).filter((claim) => claim in allowed);
  const ofLogin = ["acr", "auth_time"].filter((claim) => claims.id_token?.[claim]);
  const token = filtered({
    scope: "openid",
    mask: Object.fromEntries([...asked, ...ofLogin].map((claim) => [claim, null])),
  });
  token.set("nonce", params!.nonce);
  if (client!.includeSid()) token.set("sid", session!.sidFor(client!.clientId));
  return { token: await token.issue({ use: "idtoken" }) };
}

/** Headers that belong to the visitor's own POST, and not to the GET that is made for it. */
const NOT_PASSED_ON = /^(:|content-|transfer-encoding$|if-|origin$|sec-fetch-)/;

export async function authorizeAs(
  parts: Parts,
  visitor: Context,
  session: Session,
  query: Query,
  fields: string[],
): Promise<Outcome> {
  const path = routing(parts.provider).pathFor("authorization", { mountPath: "" });
  const headers = Object.fromEntries(Object.entries(visitor.headers).filter(([name]) => !NOT_PASSED_ON.test(name)));
  headers.cookie = cookieHeaderFor(parts, visitor, session);
  const ctx = await askProvider(parts.provider, `${path}?${new URLSearchParams(query)}`, headers, visitor.req);

  const verdict = ctx && parts.verdict(ctx);
  if (verdict && verdict !== "accepted") return verdict;
  if (!verdict || !reachesSite(ctx!)) return { error: "interaction_required" };
  // The provider takes acr_values for a wish, which only its login page would hear of.
  if (query.acr_values && !query.acr_values.split(" ").includes(ctx!.oidc.session!.acr!))
    return { error: "login_required" };
  return issueIdToken(parts, ctx!, fields);
}
