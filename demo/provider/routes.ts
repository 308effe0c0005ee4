import { loginStatusHeaders, originTrialHeaders, type LoginStatus } from "fedcm-button/server";
import type { Context } from "hono";
import { basicAuth } from "hono/basic-auth";
import { OLD_PAGE, type App } from "../web.js";
import { grantToken, OUTCOMES, type State, type Switches } from "./fedcm.js";
import { accountPage, consentPage, helpPage, loginPage, scriptPage } from "./pages.js";
import { approve, revoke, type User } from "./users.js";

function setHeaders(c: Context, headers: Record<string, string>): void {
  for (const [name, value] of Object.entries(headers)) c.header(name, value);
}

function setCookies(c: Context, cookies: string[]): void {
  for (const cookie of cookies) c.header("Set-Cookie", cookie, { append: true });
}

export function addRoutes(app: App, state: State, applySwitches: (switches: Switches) => void): void {
  const { users, oidc, continuations, registration } = state;
  const { playground } = registration.sites;
  const setStatus = (c: Context, status: LoginStatus): void =>
    setHeaders(c, loginStatusHeaders(status, state.switches));

  /** The samples have no passwords: choosing one logs it in. */
  async function logIn(c: Context): Promise<User | undefined> {
    const user = users.find((await c.req.parseBody()).account);
    if (user) setCookies(c, users.logIn(c.req.raw, user));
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
    if (!(await logIn(c))) return c.html(loginPage(users.all), 400);
    // The query says whether this is a popup, and where that goes on.
    return c.redirect(`/status${new URL(c.req.url).search}`, 303);
  });

  app.post("/logout", (c) => {
    setCookies(c, users.endSession(c.req.raw));
    return c.redirect("/status", 303);
  });

  // The bridge's `logoutUrl`. It asks nothing, so only a page of this origin may lead here.
  app.get("/logout", (c) => {
    const next = c.req.query("next");
    if (c.req.header("Sec-Fetch-Site") !== "same-origin" || !next?.startsWith(`${registration.provider}/`))
      throw OLD_PAGE;
    setCookies(c, users.endSession(c.req.raw));
    setStatus(c, "logged-out");
    return c.redirect(next, 303);
  });

  // This page follows a login or a logout, and tells the browser of it.
  app.get("/status", (c) => {
    const [user] = users.signedIn(c.req.raw);
    const task = { status: user ? "logged-in" : "logged-out", legacyChrome: state.switches.legacyChrome } as const;
    // In the popup, the header would let Chrome finish before the script has closed the window, which then stays open.
    if (!("popup" in c.req.query())) setStatus(c, task.status);
    return c.html(scriptPage(user ? `Signed in as ${user.name}` : "Signed out", task, state));
  });

  // The login status stays, so the browser still believes that the visitor is logged in.
  app.post("/expire", (c) => {
    setCookies(c, users.endSession(c.req.raw));
    return c.redirect("/", 303);
  });

  app.post("/revoke", basicAuth({ username: playground.clientId, password: registration.clientSecret }), async (c) => {
    const user = users.find((await c.req.json()).sub);
    if (user) revoke(user, playground.clientId);
    return c.body(null, 204);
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
    const signIn = continuations.get(id);
    if (!signIn || !users.signedIn(c.req.raw).includes(signIn.user)) throw OLD_PAGE;
    if (c.req.method === "GET") return c.html(consentPage(signIn));
    continuations.delete(id);
    const token = await grantToken(state, c.req.raw, signIn);
    return c.html(scriptPage("Allowed", { token, clientId: signIn.clientId }, state));
  });

  /** Only the playground offers a choice of accounts. The bridge knows one, so it and its sites get the latest. */
  const accountFor = (c: Context, clientId: string): User | undefined =>
    clientId === playground.clientId ? users.takeChoice(c.req.raw) : users.signedIn(c.req.raw)[0];

  // The login step of the authorization-code flow. It shows a page only if the session does not say who is there.
  app.on(["GET", "POST"], "/interaction/:uid", async (c) => {
    const { incoming, outgoing } = c.env;
    const details = await oidc.interactionDetails(incoming, outgoing).catch(() => undefined);
    if (!details) throw OLD_PAGE;
    const clientId = String(details.params.client_id);
    const user = c.req.method === "POST" ? await logIn(c) : accountFor(c, clientId);
    if (!user) return c.html(loginPage(users.all));
    setStatus(c, "logged-in");
    const grant = new oidc.Grant({ accountId: user.id, clientId });
    grant.addOIDCScope(String(details.params.scope));
    approve(user, clientId);
    const result = {
      login: { accountId: user.id, ts: users.loginTime(c.req.raw) },
      consent: { grantId: await grant.save() },
    };
    return c.redirect(await oidc.interactionResult(incoming, outgoing, result), 303);
  });
}
