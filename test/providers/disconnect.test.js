import assert from "node:assert/strict";
import { test } from "node:test";
import { Agent } from "../support/agent.js";
import { PROVIDERS } from "../support/providers.js";
import { present } from "../support/wait.js";
import { startWorld } from "../support/world.js";

for (const [name, startProvider] of Object.entries(PROVIDERS)) {
  test(`${name}: a site that the visitor never used gets the same from disconnect(), logged in or out`, async (t) => {
    const setUp = await startProvider(t, await startWorld(t), { stored: true });
    const agent = await setUp.logIn();
    const loggedOut = await new Agent(setUp).disconnect("ada@example.com");
    assert.deepEqual(await agent.disconnect("ada@example.com"), loggedOut);
    await agent.token();
    assert.equal((await agent.disconnect("ada@example.com")).status, 200);
  });
}

test("oidc-provider: a store that fails while a grant is revoked is reported to onError", async (t) => {
  const world = await startWorld(t);
  const { provider, records } = await PROVIDERS["oidc-provider 9"](t, world, { stored: true });
  records.get = () => assert.fail("The store is down.");
  provider.emit("grant.destroyed", { accountId: "ada", clientId: "shop", jti: "a grant" });
  assert.match((await present(() => world.errors[0])).message, /store is down/);
});
