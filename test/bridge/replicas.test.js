// Two processes behind one origin, with no sticky sessions.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Agent, handedOver } from "../support/agent.js";
import { approved, emails, ourCookie, setOurCookie, shown, startBridge } from "../support/bridge.js";
import { samples } from "../support/docs.js";
import { startLearning } from "../support/learning.js";
import { routeTo, startServe } from "../support/served-bridge.js";

const ADA = ["ada@example.com"];
const [OLD, NEW] = ["a", "b"].map((letter) => letter.repeat(64));

/** Gives each replica in turn each list of keys. Between any two changes, the visitor uses a new site on each replica. */
async function rotate(t, steps) {
  const setUp = await startBridge(t, { bridge: { sessionCookie: "sid" } });
  const replicas = await Promise.all([1, 2].map(() => startServe(t, setUp.config, { keys: OLD })));
  let current = replicas[0];
  routeTo(setUp, () => current);
  const agent = await setUp.logIn();
  const unused = setUp.config.clients.map(({ id }) => id);
  const [used, views] = [[], []];
  for (const keys of steps) {
    for (const replica of replicas) {
      await replica.change("keys", keys);
      for (current of [...replicas, ...replicas]) {
        views.push(`${await shown(agent)}`);
        if (!views.at(-1)) await setUp.logIn("ada", agent);
        used.unshift(unused.shift());
        await agent.token({ client_id: used[0] });
      }
    }
  }
  return { used, kept: await approved(agent), views: [...new Set(views)] };
}

test("the manual's key rotation loses no name and no approval on two replicas", async (t) => {
  const steps = samples("text", "docs/operating.md")[0].match(/(?<=^\d\. +)[A-Z,]+/gm);
  assert.equal(steps.length, 3);
  const { used, kept, views } = await rotate(
    t,
    steps.map((step) => step.replace("OLD", OLD).replace("NEW", NEW)),
  );
  assert.deepEqual(views, ADA);
  assert.deepEqual(kept, used);
});

test("without its first step, approvals are lost", async (t) => {
  const { used, kept } = await rotate(t, [`${NEW},${OLD}`]);
  assert.ok(kept.length < used.length, `${kept}`);
});

for (const skewSeconds of [120, -120]) {
  test(`every flow works across replicas whose clocks differ by ${skewSeconds} seconds`, async (t) => {
    const { setUp, loggedIn, view } = await startLearning(t, { tokenCheck: "introspection" });
    const [exact, skewed] = await Promise.all([{}, { skewSeconds }].map((each) => startServe(t, setUp.config, each)));
    for (const [writer, reader] of [
      [exact, skewed],
      [skewed, exact],
    ]) {
      let current = writer;
      routeTo(setUp, () => current);
      const agent = await setUp.logIn();
      current = reader;
      assert.deepEqual(emails(await agent.accounts()), ADA, "the popup's result");
      current = writer;
      assert.deepEqual(emails(await agent.accounts()), ADA, "the check of the Lax cookie");

      await setOurCookie(agent, await ourCookie(agent, "checked"), "");
      const { continue_on } = await agent.fedcm("assertion", { account_id: "ada" });
      current = reader;
      assert.equal(handedOver(await agent.visit(continue_on)), "hand-off", "a choice that a popup confirms");

      routeTo(setUp, (path) => (path.startsWith("/button/callback") ? reader : writer));
      assert.deepEqual(await view(await loggedIn(new Agent(setUp))), ADA, "a first view");
    }
    assert.doesNotMatch(exact.output() + skewed.output(), /fedcm-button:/);
  });
}
