import assert from "node:assert/strict";
import { test } from "node:test";
import { oauthProvider } from "@better-auth/oauth-provider";
import { betterAuth } from "better-auth";
import { APIError, createAuthEndpoint, createAuthMiddleware } from "better-auth/api";
import { admin, jwt, magicLink, multiSession, twoFactor } from "better-auth/plugins";
import { fedcmButton } from "fedcm-button/better-auth";
import { decodeJwt } from "jose";
import { SqliteDialect } from "kysely";
import Database from "libsql";
import { Agent, failureOn, handedOver } from "../support/agent.js";
import { startBetterAuth } from "../support/better-auth.js";
import { ADA, GRACE } from "../support/config.js";
import { codeRequest, redeem } from "../support/providers.js";
import { startWorld } from "../support/world.js";

const start = async (t, options) => startBetterAuth(t, await startWorld(t), options);
const emails = async (agent) => (await agent.accounts()).map(({ email }) => email);
const COOKIE_CACHE = { options: { session: { cookieCache: { enabled: true } } } };

for (const side of ["before", "after"]) {
  test(`while a second factor is pending there is no login and no token, with twoFactor() ${side} the button`, async (t) => {
    let code;
    const setUp = await start(t, { [side]: [twoFactor({ otpOptions: { sendOTP: ({ otp }) => void (code = otp) } })] });
    setUp.user().twoFactorEnabled = true;
    const agent = await setUp.logIn();
    assert.notEqual(agent.status, "logged-in");
    assert.deepEqual([await emails(agent), (await agent.token()).status], [[], 401]);
    const direct = await setUp.auth.api.signInEmail({
      body: { email: ADA.email, password: setUp.PASSWORD },
      asResponse: true,
    });
    assert.notEqual(direct.headers.get("set-login"), "logged-in");
    await setUp.send(agent, "/two-factor/send-otp", {});
    await setUp.send(agent, "/two-factor/verify-otp", { code });
    assert.deepEqual([agent.status, !!(await agent.token()).token], ["logged-in", true]);
  });

  test(`with multiSession() ${side} the button, every account is offered, until it is logged out`, async (t) => {
    const setUp = await start(t, { [side]: [multiSession()] });
    const agent = await setUp.logIn("grace", await setUp.logIn("ada"));
    assert.deepEqual(await emails(agent), [GRACE.email, ADA.email]);
    const account = setUp.user("ada").id;
    assert.equal(decodeJwt((await agent.token({ account, fields: "" })).token).sub, account);
    const end = await setUp.consent(agent, await agent.visit((await agent.token({ account })).continue_on));
    assert.equal(decodeJwt(handedOver(end)).email, ADA.email);

    const sessionToken = setUp.tables.session.findLast(({ userId }) => userId === account).token;
    await setUp.send(agent, "/multi-session/revoke", { sessionToken });
    assert.deepEqual([await emails(agent), agent.status], [[GRACE.email], "logged-in"]);
    await setUp.logOut(agent);
    assert.deepEqual([await emails(agent), agent.status], [[], "logged-out"]);
  });
}

test("a banned user has no account and gets no token, until the ban ends", async (t) => {
  const setUp = await start(t, { before: [admin()] });
  const agent = await setUp.logIn();
  setUp.user().banned = true;
  assert.deepEqual([await emails(agent), (await agent.token()).status], [[], 401]);
  setUp.user().banExpires = new Date(Date.now() - 1000);
  assert.ok((await agent.token()).token);
});

test("a session that is revoked or expired but still in the cookie cache gets no token, by any path", async (t) => {
  for (const end of [(sessions) => sessions.splice(0), (sessions) => (sessions.at(-1).expiresAt = new Date(0))]) {
    const setUp = await start(t, COOKIE_CACHE);
    const agent = await setUp.logIn();
    await agent.token({ fields: "" });
    const page = await agent.visit((await agent.token()).continue_on);
    end(setUp.tables.session);
    assert.match((await agent.visit("/api/auth/get-session")).text, /ada@example/, "the cache is not in use");
    assert.deepEqual([await emails(agent), (await agent.token()).status], [[], 401]);
    const popup = `${setUp.base}/popup?client_id=shop&origin=${setUp.site}`;
    const body = new URLSearchParams({ account_id: agent.accountId });
    assert.equal((await agent.visit(popup, { method: "POST", headers: { Origin: setUp.origin }, body })).status, 401);
    assert.equal(handedOver(await setUp.consent(agent, page).catch(() => ({ text: "" }))), undefined);
  }
});

test("a session token without its signature is nobody's", async (t) => {
  const setUp = await start(t);
  await setUp.logIn();
  const cookie = `better-auth.session_token=${setUp.tables.session.at(-1).token}.forged`;
  const response = await fetch(`${setUp.issuer}/button/fedcm/accounts`, {
    headers: { cookie, "Sec-Fetch-Dest": "webidentity" },
  });
  assert.equal(response.status, 401);
});

test("claim functions get the user's hidden fields, and a short session stays short", async (t) => {
  const user = { additionalFields: { plan: { type: "string", returned: false, defaultValue: "gold" } } };
  const setUp = await start(t, {
    options: { user },
    oauth: { customIdTokenClaims: ({ user }) => ({ plan: user.plan }) },
  });
  const agent = Object.assign(new Agent(setUp), { accountId: setUp.user().id });
  await setUp.send(agent, "/sign-in/email", { email: ADA.email, password: setUp.PASSWORD, rememberMe: false });
  const end = () => +setUp.tables.session.at(-1).expiresAt;
  const before = end();
  assert.deepEqual(
    [decodeJwt((await agent.token()).token).plan, end(), setUp.tables.oauthAccessToken.length],
    ["gold", before, 1],
  );
});

test("another plugin's unchangeable answer goes out as it is", async (t) => {
  const away = createAuthEndpoint("/away", { method: "GET" }, async () => Response.redirect("https://shop.example/"));
  const setUp = await start(t, { after: [{ id: "away", endpoints: { away } }] });
  assert.equal((await (await setUp.logIn()).visit("/api/auth/away")).url.href, "https://shop.example/");
});

test("a native client is a site only while the provider is on loopback", async (t) => {
  for (const [provider, status] of [
    ["http://localhost:1", 200],
    ["https://idp.example", 404],
  ]) {
    const { auth, issuer } = await startBetterAuth(
      t,
      { provider, site: "http://127.0.0.1:2" },
      { client: { applicationType: "native" } },
    );
    assert.equal((await auth.handler(new Request(`${issuer}/button/frame?client_id=shop`))).status, status);
  }
});

test("a disabled client has no frame and gets no token", async (t) => {
  const setUp = await start(t, { client: { disabled: true } });
  const agent = await setUp.logIn();
  const frame = await agent.visit(`${setUp.base}/frame?client_id=shop`);
  assert.deepEqual([frame.status, (await agent.token()).error.code], [404, "unauthorized_client"]);
});

test("a step after login comes before the token, and only the provider's page consents for an organization", async (t) => {
  let wanted = true;
  const postLogin = { page: "/team", consentReferenceId: () => "team-1", shouldRedirect: () => wanted };
  const setUp = await start(t, { oauth: { postLogin } });
  const agent = await setUp.logIn();
  const { token, continue_on } = await agent.token();
  const { url } = await agent.visit(continue_on);
  assert.deepEqual([token, url.pathname], [undefined, "/team"]);
  wanted = false;
  const page = await agent.visit((await agent.token()).continue_on);
  assert.deepEqual([page.url.pathname, setUp.tables.oauthConsent], ["/consent", []]);
  assert.ok(handedOver(await setUp.consent(agent, page)));
  assert.deepEqual(
    setUp.tables.oauthConsent.map(({ referenceId }) => referenceId),
    ["team-1"],
  );
});

test("the provider's hooks and claim functions can refuse, and decide what a client sees", async (t) => {
  const refuse = () => Promise.reject(new APIError("FORBIDDEN"));
  const before = createAuthMiddleware(async ({ path }) => (path === "/oauth2/authorize" ? refuse() : undefined));
  for (const options of [
    { options: { hooks: { before } } },
    { oauth: { customIdTokenClaims: refuse } },
    { client: { dpopBoundAccessTokens: true } },
  ]) {
    assert.equal((await (await (await start(t, options)).logIn()).token()).error.code, "access_denied");
  }
  const oauth = {
    customUserInfoClaims: () => ({ email: "relay@example.com" }),
    customIdTokenClaims: () => ({ role: "x", name: "N" }),
  };
  const { email, role, name } = decodeJwt(
    (await (await (await start(t, { oauth })).logIn()).token({ fields: "email" })).token,
  );
  assert.deepEqual([email, role, name], ["relay@example.com", "x", undefined]);
});

test("a client that skips consent is approved too, and a refusal on the consent page ends in the popup", async (t) => {
  const skipping = await (await start(t, { client: { skipConsent: true } })).logIn();
  await skipping.token();
  assert.deepEqual((await skipping.accounts())[0].approved_clients, ["shop"]);

  const setUp = await start(t);
  const agent = await setUp.logIn();
  await agent.token({ fields: "" });
  const { search } = (await agent.visit((await agent.token()).continue_on)).url;
  const { url } = await setUp.send(agent, "/oauth2/consent", { accept: false, oauth_query: search.slice(1) });
  assert.equal(failureOn(await agent.visit(url)), "access_denied");
});

test("the login status follows a magic link, a call of auth.api, and the deletion of the user", async (t) => {
  let link;
  const options = { user: { deleteUser: { enabled: true } } };
  const setUp = await start(t, { options, after: [magicLink({ sendMagicLink: ({ url }) => void (link = url) })] });
  setUp.user().emailVerified = true;
  const agent = new Agent(setUp);
  await setUp.send(agent, "/sign-in/magic-link", { email: ADA.email });
  await agent.visit(link);
  assert.deepEqual([agent.status, await emails(agent)], ["logged-in", [ADA.email]]);
  await setUp.send(agent, "/delete-user", {});
  assert.equal(agent.status, "logged-out");

  const { headers } = await setUp.auth.api.signInEmail({
    body: { email: GRACE.email, password: setUp.PASSWORD },
    asResponse: true,
  });
  assert.equal(headers.get("set-login"), "logged-in");
  assert.match(headers.getSetCookie().join(), /SameSite=Lax.*SameSite=None/);
});

test("the rate limiter spares what a page view asks for, and still limits tokens", async (t) => {
  const rateLimit = { enabled: true, customRules: { "/**": { window: 60, max: 2 } } };
  const setUp = await start(t, { options: { rateLimit }, button: { personalizeWithCookies: true } });
  const agent = await setUp.logIn();
  const third = async (path, init) => {
    for (let round = 0; round < 2; round++) await agent.send(setUp.origin + path, init);
    return (await agent.send(setUp.origin + path, init)).status;
  };
  const own = ["embed.js", "frame", "labels/de.json", "fedcm/accounts", "fedcm/user-info"].map(
    (path) => `${setUp.base}/${path}`,
  );
  for (const path of [...own, "/api/auth/fedcm.json", "/.well-known/web-identity"])
    assert.notEqual(await third(path), 429, path);
  assert.equal(await third(`${setUp.base}/fedcm/assertion`, { method: "POST" }), 429);
});

test("the library's own routes still refuse a site's POST", async (t) => {
  const setUp = await start(t, { options: { advanced: { disableOriginCheck: false } } });
  const agent = await setUp.logIn();
  assert.ok((await agent.token()).token);
  const headers = { Origin: setUp.site, "Content-Type": "application/json" };
  assert.equal((await agent.send(`${setUp.issuer}/sign-out`, { method: "POST", headers, body: "{}" })).status, 403);
});

const oauth = (options) => oauthProvider({ loginPage: "/sign-in", consentPage: "/consent", ...options });
for (const [plugins, options, message] of [
  [[jwt()], {}, /oauthProvider\(\) plugin is missing. Add it/],
  [[], {}, /oauthProvider\(\) plugin is missing/],
  [[oauth()], {}, /jwt\(\) plugin is missing. Add it/],
  [[oauth({ disableJwtPlugin: true })], {}, /disableJwtPlugin cannot be honoured/],
  [[jwt(), oauth({ scopes: ["email"] })], {}, /scopes has no "openid"/],
  [[jwt(), oauth()], { baseURL: { allowedHosts: ["a.example"] } }, /baseURL must be one fixed URL/],
]) {
  test(`a mistake in set-up is named at start-up: ${message.source}`, async () => {
    const button = fedcmButton({ brand: { name: "Example" }, clients: [] });
    const auth = betterAuth({
      baseURL: "https://idp.example",
      logger: { disabled: true },
      ...options,
      plugins: [button, ...plugins],
    });
    await assert.rejects(auth.$context, message);
  });
}

test("a later minor version gets a warning and a working button", async (t) => {
  const warned = t.mock.method(console, "warn", () => {});
  const plugins = [
    jwt(),
    { ...oauth(), version: "1.8.0" },
    fedcmButton({ brand: { name: "Example" }, clients: ["shop"] }),
  ];
  const agent = await (await start(t, { options: { plugins } })).logIn();
  assert.match(warned.mock.calls[0].arguments[0], /oauth-provider 1.8.0 has not been tested/);
  assert.ok((await agent.token()).token);
});

test("an earlier version switches the button off, says so, and leaves the site's login", async (t) => {
  const logged = t.mock.method(console, "error", () => {});
  const plugins = [
    jwt(),
    { ...oauth(), version: "1.6.0" },
    fedcmButton({ brand: { name: "Example" }, clients: ["shop"] }),
  ];
  const setUp = await start(t, { options: { plugins } });
  const agent = await setUp.logIn();
  assert.match(logged.mock.calls[0].arguments[0], /oauth-provider 1.6.0 is not supported, so THE BUTTON IS OFF/);
  assert.ok(await redeem(setUp, await setUp.consent(agent, await agent.visit(codeRequest(setUp)))));
  assert.equal((await agent.visit(`${setUp.base}/embed.js`)).status, 404);
});

const forbid = () => Promise.reject(new APIError("FORBIDDEN"));
const GATES = {
  middlewares: (path) => ({ middlewares: [{ path, middleware: createAuthMiddleware(forbid) }] }),
  "an onRequest that answers": (path) => ({
    onRequest: async ({ url }) => (url.includes(path) ? { response: new Response("", { status: 403 }) } : undefined),
  }),
  "an onRequest that throws": (path) => ({ onRequest: async ({ url }) => (url.includes(path) ? forbid() : undefined) }),
  "a hook": (path) => ({
    hooks: { before: [{ matcher: (ctx) => ctx.path === path, handler: createAuthMiddleware(forbid) }] },
  }),
};
for (const [name, gate] of Object.entries(GATES)) {
  test(`a plugin that refuses by ${name} stops the token, on either side of the button`, async (t) => {
    for (const path of ["/oauth2/authorize", "/oauth2/token", "/oauth2/userinfo"]) {
      for (const side of ["before", "after"]) {
        const agent = await (await start(t, { [side]: [{ id: "gate", ...gate(path) }] })).logIn();
        assert.equal((await agent.token()).error?.code, "access_denied", `${path}, ${side}`);
      }
    }
  });
}

test("a hook that refuses the dialog's consent leaves it to the provider's page", async (t) => {
  const setUp = await start(t, { after: [{ id: "gate", ...GATES["a hook"]("/oauth2/consent") }] });
  const agent = await setUp.logIn();
  const page = await agent.visit((await agent.token()).continue_on);
  assert.deepEqual([page.url.pathname, setUp.tables.oauthConsent], ["/consent", []]);
});

test("a plugin that copies cookies to its framework gets the second one, in any order", async (t) => {
  for (const order of [
    ["before", "before"],
    ["before", "after"],
    ["after", "after"],
  ]) {
    const copied = [];
    const copy = createAuthMiddleware(
      async ({ context }) => void copied.push(...(context.responseHeaders?.getSetCookie() ?? [])),
    );
    const plugins = { before: [], after: [] };
    plugins[order[0]].push(multiSession());
    plugins[order[1]].push({ id: "next-cookies", hooks: { after: [{ matcher: () => true, handler: copy }] } });
    const setUp = await start(t, plugins);
    const agent = new Agent(setUp);
    await setUp.auth.api.signInEmail({ body: { email: ADA.email, password: setUp.PASSWORD } });
    for (const line of copied) await agent.jar.setCookie(line, setUp.origin);
    assert.deepEqual(await emails(agent), [ADA.email], `${order}`);
  }
});

test("the dialog's consent keeps what the provider's page was given", async (t) => {
  const setUp = await start(t);
  const agent = await setUp.logIn();
  await setUp.consent(agent, await agent.visit(codeRequest(setUp, { scope: "openid offline_access" })));
  await agent.token({ fields: "email", disclosure_shown_for: "email" });
  assert.deepEqual(
    setUp.tables.oauthConsent.map(({ scopes }) => scopes),
    [["openid", "offline_access", "email"]],
  );

  setUp.tables.oauthConsent[0].resources = ["https://api.example"];
  assert.ok((await agent.token({ disclosure_shown_for: "name,email" })).continue_on);
  assert.deepEqual(setUp.tables.oauthConsent[0].resources, ["https://api.example"]);
});

test("on SQL, tabs at once leave one consent row, on one replica or two, and so do rows from before", async (t) => {
  const database = new Database(":memory:");
  const options = { database: { dialect: new SqliteDialect({ database }), type: "sqlite" } };
  const setUp = await start(t, { options, migrate: true });
  const agent = await setUp.logIn();
  const rows = () => database.prepare("select * from oauthConsent").all();
  const twin = await agent.copy();
  const { handler } = setUp.replica();
  twin.setUp = { ...setUp, fetch: (url, init) => handler(new Request(url, init)) };
  for (const tabs of [
    [agent, agent],
    [agent, twin],
  ]) {
    const answers = await Promise.all(tabs.map((tab) => tab.token()));
    assert.deepEqual([answers.every(({ token }) => token), rows().length], [true, 1]);
    await agent.disconnect();
  }

  const { adapter } = await setUp.auth.$context;
  for (const scopes of [
    ["openid", "email"],
    ["openid", "profile"],
  ]) {
    const data = { clientId: "shop", userId: agent.accountId, scopes, createdAt: new Date(), updatedAt: new Date() };
    await adapter.create({ model: "oauthConsent", data });
  }
  assert.deepEqual([!!(await agent.token()).token, rows().length], [true, 1]);
});

test("a plugin that refuses every request also guards the accounts, on either side of the button", async (t) => {
  for (const side of ["before", "after"]) {
    const agent = await (
      await start(t, { [side]: [{ id: "gate", ...GATES["an onRequest that answers"]("/fedcm/") }] })
    ).logIn();
    await assert.rejects(agent.accounts(), SyntaxError, side);
  }
});

test("the row of a client that skips consent is no consent once it stops skipping", async (t) => {
  const setUp = await start(t, { client: { skipConsent: true } });
  const agent = await setUp.logIn();
  await agent.token();
  setUp.tables.oauthClient[0].skipConsent = false;
  assert.equal((await agent.visit(codeRequest(setUp, { scope: "openid" }))).url.pathname, "/consent");
});

test("with multiSession(), the site's login after a hand-off signs in the account that was chosen last", async (t) => {
  const setUp = await start(t, { before: [multiSession()] });
  const agent = await setUp.logIn("grace", await setUp.logIn("ada"));
  const [ada, grace] = ["ada", "grace"].map((name) => setUp.user(name).id);
  const choose = (account) => agent.token({ account, params: { hand_off: true } });
  const ordinaryLogin = async () => decodeJwt(await redeem(setUp, await agent.visit(codeRequest(setUp)))).sub;

  await choose(ada);
  await choose(grace);
  assert.equal(await ordinaryLogin(), grace);
  await choose(ada);
  await agent.visit(codeRequest(setUp, { client_id: "blog" }));
  assert.equal((await emails(agent))[0], GRACE.email, "another client's login has taken the choice");
  assert.deepEqual([await ordinaryLogin(), await emails(agent)], [ada, [ADA.email, GRACE.email]]);
});

test("if the provider will not switch accounts for a hand-off, its login page asks", async (t) => {
  const setUp = await start(t, { before: [multiSession()], options: { disabledPaths: ["/multi-session/set-active"] } });
  const agent = await setUp.logIn("grace", await setUp.logIn("ada"));
  await agent.token({ account: setUp.user("ada").id, params: { hand_off: true } });
  assert.equal((await agent.visit(codeRequest(setUp))).url.pathname, "/sign-in");
});
