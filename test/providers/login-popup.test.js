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

test("better-auth: only a login that starts on the login page, for no site, leaves the status to login.js", async (t) => {
  let code;
  const setUp = await PROVIDERS["better-auth"](t, await startWorld(t), {
    before: [twoFactor({ otpOptions: { sendOTP: ({ otp }) => void (code = otp) } })],
    button: { loginUrl: "/sign-in?popup=1" },
  });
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
  const signOut = () => statusOf("/sign-out", "/sign-in?popup=1", {});

  assert.deepEqual(
    [await signIn("/sign-in?popup=1&login_hint=a"), await statusOf("/get-session", "/next")],
    [null, null],
  );
  assert.equal(await signOut(), "logged-out");
  for (const page of ["/sign-in", "/sign-up?popup=1"]) {
    assert.equal(await signIn(page), "logged-in");
    await signOut();
  }
  const oauth_query = (await agent.visit(codeRequest(setUp))).url.search.slice(1);
  assert.equal(await signIn(undefined, { oauth_query }), "logged-in");
  await signOut();

  setUp.user().twoFactorEnabled = true;
  await signIn("/sign-in?popup=1");
  await statusOf("/two-factor/send-otp", "/two-factor", {});
  assert.equal(await statusOf("/two-factor/verify-otp", "/two-factor", { code }), null);
  assert.equal((await agent.accounts()).length, 1);
});
