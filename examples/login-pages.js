// Two users and the few pages that an oidc-provider needs. A real provider has these already.
import { text } from "node:stream/consumers";
import { escapeHtml, page } from "./page.js";
import { SITE, TO_SITE } from "./site.js";

export const USERS = new Map([
  ["ada", { sub: "ada", name: "Ada Lovelace", given_name: "Ada", email: "ada@example.com" }],
  ["bob", { sub: "bob", name: "Bob Taylor", given_name: "Bob", email: "bob@example.com" }],
]);

export const findAccount = (_, id) => (USERS.has(id) ? { accountId: id, claims: () => USERS.get(id) } : undefined);

/** How the site is registered, but for its secret. */
export const SHOP = {
  client_id: "shop",
  redirect_uris: [`${SITE.origin}/callback`],
  post_logout_redirect_uris: [SITE.href],
};

function show(ctx, title, body) {
  ctx.set("Cache-Control", "no-store");
  ctx.type = "html";
  ctx.body = page(title, body);
}

/** The provider's settings, but for its clients. Its keys and its store are the library's, which are not for production. */
export const SETTINGS = {
  claims: { profile: ["name", "given_name"], email: ["email"] },
  findAccount,
  features: {
    devInteractions: { enabled: false },
    rpInitiatedLogout: {
      logoutSource: (ctx, form) =>
        show(
          ctx,
          "Log out",
          `${form}<button form="op.logoutForm" name="logout" value="yes">Log out</button>${TO_SITE}`,
        ),
      postLogoutSuccessSource: (ctx) => show(ctx, "Logged out", TO_SITE),
    },
  },
  renderError: (ctx, { error, error_description = error }) =>
    show(ctx, "That did not work", `<p role="alert">${escapeHtml(error_description)}</p>${TO_SITE}`),
};

const loginForm = (problem) => `<p role="alert">${problem}</p><form method="post">
  <label>User <input name="login" required autofocus placeholder="ada or bob"></label>
  <button>Log in</button> <button name="cancel" formnovalidate>Cancel</button></form>`;

/** What the visitor has answered, or nothing if the page must be shown. Every client here is trusted, so none needs consent. */
async function resultOf(provider, { prompt, params, session, grantId }, form) {
  if (form.has("cancel")) return { error: "access_denied", error_description: "The visitor cancelled." };
  const accountId = form.get("login")?.trim().toLowerCase();
  if (prompt.name === "login") return USERS.has(accountId) ? { login: { accountId } } : undefined;
  const grant =
    (grantId && (await provider.Grant.find(grantId))) ||
    new provider.Grant({ accountId: session.accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  return { consent: { grantId: await grant.save() } };
}

export function addLoginPage(provider) {
  provider.use(async (ctx, next) => {
    if (!ctx.path.startsWith("/interaction/")) return next();
    const interaction = await provider.interactionDetails(ctx.req, ctx.res).catch(() => undefined);
    if (!interaction) return show(ctx, "This page is old", `<p>Its login has already ended.</p>${TO_SITE}`);
    const form = new URLSearchParams(await text(ctx.req));
    const result = await resultOf(provider, interaction, form);
    const problem = "unknown" in ctx.query ? "There is no such user. Try ada or bob." : "";
    if (!result && ctx.method !== "POST") return show(ctx, "Log in", loginForm(problem));
    // A post always gets a redirect, so that Back does not ask to send the form again.
    ctx.status = 303;
    ctx.redirect(result ? await provider.interactionResult(ctx.req, ctx.res, result) : `${ctx.path}?unknown`);
  });
}
