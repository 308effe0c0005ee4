// Chromium signs a returning visitor in as soon as it hears of the login, and from then on nothing closes its popup.
import assert from "node:assert/strict";
import { test } from "node:test";
import { twoFactor } from "better-auth/plugins";
import { Agent } from "../support/agent.js";
import { onDisk, Visitor } from "../support/chromium.js";
import { ADA } from "../support/config.js";
import { codeRequest, PROVIDERS } from "../support/providers.js";
import { becomes, sleep } from "../support/wait.js";
import { startWorld } from "../support/world.js";

for (const [name, startProvider] of Object.entries(PROVIDERS)) {
  for (const policy of ["strict-origin-when-cross-origin", "no-referrer"]) {
    test(`${name}: a returning visitor's login closes the popup, with no chooser, under ${policy}`, async (t) => {
      const world = await startWorld(t);
      const visitor = await Visitor.arrive(t, await onDisk(t), world);
      const setUp = await startProvider(t, world);
      // The delay is a slow network's, so that a header which comes before the script always wins.
      world.intercept = (path, response) => {
        response.setHeader("Referrer-Policy", policy);
        return path.endsWith("/login.js") && sleep(700);
      };
      async function logInByPopup() {
        await visitor.openButton('mediation="optional"');
        await visitor.click();
        await setUp.fillLogin(await visitor.popup());
      }
      await logInByPopup();
      await visitor.choose();
      await visitor.event();
      await setUp.logOutIn(visitor.page);
      await visitor.cdp.send("Network.clearBrowserCache");

      await logInByPopup();
      assert.equal((await visitor.event()).isAutoSelected, true);
      await becomes(() => visitor.openPopups(), []);
    });
  }

  test(`${name}: a site's own login sets the status, also after a popup that was given up`, async (t) => {
    const setUp = await startProvider(t, await startWorld(t));
    const agent = new Agent(setUp);
    await agent.visit(setUp.loginUrl);
    await agent.send(`${setUp.issuer}/get-session`, { headers: { Referer: setUp.loginUrl } });
    await setUp.relogIn(agent, await agent.visit(codeRequest(setUp)), "ada");
    assert.equal(agent.status, "logged-in");
  });
}

test("oidc-provider: the popup's pages send no logged-in for a session that is already there", async (t) => {
  const setUp = await PROVIDERS["oidc-provider 9"](t, await startWorld(t));
  const agent = await setUp.logIn();
  const statuses = [];
  setUp.fetch = async (...args) => {
    const response = await fetch(...args);
    statuses.push(response.headers.get("set-login"));
    return response;
  };
  await agent.visit(setUp.loginUrl);
  await setUp.relogIn(agent, await agent.visit(`${setUp.loginUrl}?login_hint=grace`), "ada");
  assert.ok(statuses.length > 4 && !statuses.includes("logged-in"), `${statuses}`);
});

/** `statusOf` resolves with the Set-Login of a request that the app's `page` makes. */
async function startApp(t, options) {
  const setUp = await PROVIDERS["better-auth"](t, await startWorld(t), options);
  const { origin, issuer, PASSWORD: password } = setUp;
  const agent = new Agent(setUp);
  async function statusOf(path, page, body) {
    const headers = {
      "Content-Type": "application/json",
      Origin: origin,
      "Sec-Fetch-Site": "same-origin",
      ...(page && { Referer: origin + page }),
    };
    const response = await agent.send(issuer + path, {
      method: body ? "POST" : "GET",
      headers,
      body: JSON.stringify(body),
    });
    assert.equal(response.status, 200);
    return response.headers.get("set-login");
  }
  const signIn = (page, more) => statusOf("/sign-in/email", page, { email: ADA.email, password, ...more });
  return { setUp, agent, statusOf, signIn };
}

for (const [loginUrl, loginPages, otherPages] of [
  ["/sign-in", ["/sign-in?login_hint=a", "/de/sign-in/", "/sign-in/password", undefined], ["/", "/sign-in-help"]],
  ["/sign-in?popup=1", ["/de/anmelden?popup=1&a=b"], ["/", "/sign-in", undefined]],
  ["/", ["/"], ["/pricing"]],
]) {
  test(`better-auth: only a login that starts at ${loginUrl} leaves the status to login.js`, async (t) => {
    const { statusOf, signIn } = await startApp(t, { button: { loginUrl } });
    for (const page of [...loginPages, ...otherPages]) {
      const expected = loginPages.includes(page) ? null : "logged-in";
      assert.deepEqual([await signIn(page), await statusOf("/get-session", "/next")], [expected, expected], page);
      assert.equal(await statusOf("/sign-out", loginUrl, {}), "logged-out");
    }
  });
}

test("better-auth: only a login for no site does so, through a second factor or the server's API too", async (t) => {
  let code;
  const before = [twoFactor({ otpOptions: { sendOTP: ({ otp }) => void (code = otp) } })];
  const { setUp, agent, statusOf, signIn } = await startApp(t, { before });
  const oauth_query = (await agent.visit(codeRequest(setUp))).url.search.slice(1);
  assert.equal(await signIn("/sign-in", { oauth_query }), "logged-in");
  await statusOf("/sign-out", "/", {});

  const body = { email: ADA.email, password: setUp.PASSWORD };
  const direct = await setUp.auth.api.signInEmail({ body, headers: { Referer: setUp.loginUrl }, asResponse: true });
  assert.deepEqual([direct.status, direct.headers.get("set-login")], [200, null]);

  setUp.user().twoFactorEnabled = true;
  await signIn("/sign-in");
  await statusOf("/two-factor/send-otp", "/two-factor", {});
  assert.equal(await statusOf("/two-factor/verify-otp", "/two-factor", { code }), null);
  assert.equal((await agent.accounts()).length, 1);
});
