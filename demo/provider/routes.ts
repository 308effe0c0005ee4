import { loginStatusHeaders, originTrialHeaders, type LoginStatus } from "fedcm-button/server";
import type { Context } from "hono";
import type { App } from "../web.js";
import { grantToken, OUTCOMES, type State, type Switches } from "./fedcm.js";
import { accountPage, consentPage, helpPage, loginPage, scriptPage } from "./pages.js";
import { approve, type User } from "./users.js";

function setHeaders(c: Context, headers: Record<string, string>): void {
  for (const [name, value] of Object.entries(headers)) c.header(name, value);
}

export function addRoutes(app: App, state: State, applySwitches: (switches: Switches) => void): void {
  const { users, oidc, continuations } = state;
  const setStatus = (c: Context, status: LoginStatus): void =>
    setHeaders(c, loginStatusHeaders(status, state.switches));

  /** The samples have no passwords: choosing one logs it in. */
  async function logIn(c: Context): Promise<User | undefined> {
    const user = users.find((await c.req.parseBody()).account);
    if (!user) return undefined;
    for (const cookie of users.logIn(c.req.raw, user)) c.header("Set-Cookie", cookie, { append: true });
    setStatus(c, "logged-in");
    return user;
  }

  app.use(async (c, next) => {
    setHeaders(c, { "Cache-Control": "no-store", "X-Frame-Options": "DENY", ...originTrialHeaders(state.switches) });
    await next();
  });

  app.get("/", (c) => c.html(accountPage(state, users.signedIn(c.req.raw))));
  app.get("/help", (c) => c.html(helpPage()));

  app.get("/login", (c) => c.html(loginPage(users.all, c.req.query("login_hint"))));
  app.post("/login", async (c) => {
    const user = await logIn(c);
    if (!user) return c.html(loginPage(users.all), 400);
    return c.html(scriptPage(`Signed in as ${user.name}`, { status: "logged-in", ...legacy(state) }, state));
  });

  app.post("/logout", (c) => {
    users.endSession(c.req.raw);
    setStatus(c, "logged-out");
    return c.html(scriptPage("Signed out", { status: "logged-out", ...legacy(state) }, state));
  });

  // The browser is not told, so it still believes that the visitor is logged in.
  app.post("/expire", (c) => {
    users.endSession(c.req.raw);
    return c.redirect("/", 303);
  });

  app.post("/switches", async (c) => {
    const form = await c.req.parseBody();
    try {
      applySwitches({
        outcome: OUTCOMES.find((outcome) => outcome === form.outcome) ?? "token",
        popup: "popup" in form,
        personalizeWithCookies: "personalizeWithCookies" in form,
        legacyChrome: "legacyChrome" in form,
        originTrialTokens: String(form.originTrialTokens ?? "").match(/\S+/g) ?? [],
      });
    } catch (error) {
      return c.html(accountPage(state, users.signedIn(c.req.raw), (error as Error).message), 400);
    }
    return c.redirect("/", 303);
  });

  app.on(["GET", "POST"], "/consent/:id", async (c) => {
    const id = c.req.param("id");
    const grant = continuations.get(id);
    if (!grant || !users.signedIn(c.req.raw).includes(grant.user)) return c.text("This request has expired.", 404);
    if (c.req.method === "GET") return c.html(consentPage(grant));
    continuations.delete(id);
    return c.html(scriptPage("Allowed", { token: await grantToken(state, grant), clientId: grant.clientId }, state));
  });

  // The login step of the authorization-code flow. It shows a page only if the session does not say who is there.
  app.on(["GET", "POST"], "/interaction/:uid", async (c) => {
    const { incoming, outgoing } = c.env;
    const details = await oidc.interactionDetails(incoming, outgoing).catch(() => undefined);
    if (!details) return c.text("This request has expired.", 400);
    const user = c.req.method === "POST" ? await logIn(c) : users.takeChoice(c.req.raw);
    if (!user) return c.html(loginPage(users.all));
    const clientId = String(details.params.client_id);
    const grant = new oidc.Grant({ accountId: user.id, clientId });
    grant.addOIDCScope(String(details.params.scope));
    approve(user, clientId);
    const result = { login: { accountId: user.id }, consent: { grantId: await grant.save() } };
    return c.redirect(await oidc.interactionResult(incoming, outgoing, result), 303);
  });
}

const legacy = ({ switches }: State): { legacyChrome: boolean } => ({ legacyChrome: switches.legacyChrome });
