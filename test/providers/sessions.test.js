// The FedCM cookie, and how long a session and its consent last, on every ready-made provider.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { CookieJar } from "tough-cookie";
import { Agent } from "../support/agent.js";
import { codeRequest, LAX, PROVIDERS, rulesFor } from "../support/providers.js";
import { startWorld } from "../support/world.js";

const DAY = 86_400_000;
const sent = (Site, Dest, more) => ({ headers: { "Sec-Fetch-Site": Site, "Sec-Fetch-Dest": Dest, ...more } });

/** What release 79abcbd stored. Ada approved blog, logged out and in, and approved shop. Grace disconnected from shop. */
const STORES = JSON.parse(readFileSync(new URL("../fixtures/stores-79abcbd.json", import.meta.url)));

for (const [name, startProvider] of Object.entries(PROVIDERS)) {
  const rule = rulesFor(name);

  rule(
    "once a request has come without the main cookie that it should have had, the FedCM cookie is gone",
    async (setUp, loggedIn) => {
      for (const ask of [
        (agent) => agent.userInfo(),
        (agent) => agent.send(codeRequest(setUp), sent("cross-site", "document")),
        (agent) => agent.send(setUp.jwksUrl, sent("none", "document")),
        (agent) => agent.send(setUp.jwksUrl, sent("same-origin", "empty")),
      ]) {
        const agent = await loggedIn.copy();
        await agent.clearCookies();
        await ask(agent);
        assert.deepEqual([await agent.accounts(), (await agent.token()).status], [[], 401], `${ask}`);
      }
      await loggedIn.clearCookies();
      assert.deepEqual(await loggedIn.userInfo(), []);
    },
    LAX,
  );

  rule(
    "a request that could not have had the main cookie changes nothing",
    async (setUp, agent) => {
      for (const [url, init] of [
        [codeRequest(setUp), sent("cross-site", "iframe")],
        [setUp.authorizeUrl, { ...sent("cross-site", "document"), method: "POST" }],
        [codeRequest(setUp), sent("cross-site", "document", { "Sec-Purpose": "prefetch" })],
        [`${setUp.origin}${setUp.base}/fedcm/user-info?client_id=shop`, sent("same-origin", "empty")],
        [setUp.jwksUrl, sent("same-origin", "empty", { "Sec-Fetch-Storage-Access": "none" })],
        [`${setUp.origin}${setUp.base}/fedcm/accounts`, sent("cross-site", "webidentity")],
      ]) {
        await agent.send(url, { ...init, crossSite: true });
        assert.deepEqual([agent.status, (await agent.accounts()).length], ["logged-in", 1], JSON.stringify(init));
      }
    },
    { ...LAX, button: { personalizeWithCookies: true } },
  );

  rule(
    "getUserInfo's request gives the FedCM cookie to a visitor who lacks it",
    async (_, agent) => {
      await agent.clearCookies({ second: true });
      assert.deepEqual([(await agent.accounts()).length, (await agent.userInfo()).length], [0, 1]);
      assert.ok((await agent.token()).token);
    },
    LAX,
  );

  rule(
    "a daily user of the button keeps session and consent for a month, and one who only looks does not",
    async (setUp, agent, _, t) => {
      const looker = await setUp.logIn("grace");
      await agent.token();
      t.mock.timers.enable({ apis: ["Date"], now: Date.now() });
      for (let day = 1; day <= 31; day++) {
        t.mock.timers.tick(DAY);
        await looker.userInfo();
        assert.deepEqual((await agent.userInfo())[0]?.approved_clients, ["shop"], `day ${day}`);
        assert.ok((await agent.token()).token, `day ${day}`);
      }
      assert.ok((await agent.visit(codeRequest(setUp, { prompt: "none" }))).url.searchParams.has("code"));
      assert.deepEqual(await looker.userInfo(), []);
    },
    LAX,
  );

  rule(
    "a renewed main cookie has the attributes that the provider gave it",
    async (_, agent) => {
      const cookies = async () =>
        (await agent.jar.serialize()).cookies.map(({ key, path, secure, httpOnly, sameSite, hostOnly }) => [
          key,
          path,
          secure,
          httpOnly,
          sameSite,
          hostOnly,
        ]);
      const before = await cookies();
      await agent.userInfo();
      assert.deepEqual(await cookies(), before);
    },
    LAX,
  );

  test(`${name}: the sessions, FedCM cookies and consent that 79abcbd stored still count`, async (t) => {
    const { now, store, cookies, accountId } = structuredClone(STORES[name]);
    t.mock.timers.enable({ apis: ["Date"], now });
    const options = {
      stored: true,
      button: { clients: ["shop", "blog"] },
      configuration: { cookies: { keys: ["a key"] } },
    };
    const setUp = await startProvider(t, await startWorld(t), options);
    setUp.load(store);
    const jar = await CookieJar.deserialize({ cookies, allowSecureOnLocal: true, allowSpecialUseDomain: true });
    const ada = Object.assign(new Agent(setUp), { jar, accountId });
    const approved = async (agent) => (await agent.accounts())[0].approved_clients.sort();
    const onlySecond = await ada.copy();
    await onlySecond.clearCookies();

    assert.deepEqual([await approved(onlySecond), await approved(await setUp.logIn("grace"))], [["blog", "shop"], []]);
    await setUp.logOut(ada);
    const again = await setUp.logIn();
    const silent = async (client_id, fields) =>
      !!(await again.token({ client_id, fields, is_auto_selected: "true" })).token;
    assert.deepEqual(
      [await silent("shop", "name,email"), await silent("blog", "email"), await silent("blog", "name")],
      [true, true, false],
    );
    if (setUp.records)
      assert.deepEqual(
        Object.keys(store).filter(
          (key) => key.startsWith("Grant:") && setUp.records.has(key) && store[key].accountId === "ada",
        ),
        [],
      );
  });
}
