// disconnect(), with an adapter that changes the very account objects that it returns.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { useChromium, Visitor, withThirdPartyCookies } from "../support/chromium.js";
import { startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

/** The visitor has signed in to the site with each of these accounts. */
async function connect(world, visitor, ids) {
  for (const account of world.accounts) account.approved_clients = [];
  world.result = ({ account }) => (account.approved_clients.push("shop"), { token: account.id });
  world.adapter.disconnect = ({ account }) => void account.approved_clients.pop();
  world.mount();
  await visitor.logIn(ids.join("."));
  await visitor.watch();
  await visitor.openButton();
  for (const id of ids) {
    await visitor.click();
    const { dialogId, accounts } = await visitor.dialog();
    const accountIndex = accounts.findIndex(({ accountId }) => accountId === id);
    await visitor.cdp.send("FedCm.selectAccount", { dialogId, accountIndex });
    assert.equal((await visitor.event()).token, id);
  }
  await visitor.seesInTheEnd(/Ada/);
}

const disconnect = ({ page }, id) => page.$eval("fedcm-button", (button, hint) => button.disconnect(hint), id);

test("the site is told that it worked, and the button turns generic", async (t) => {
  const { world, visitor } = await start(t);
  await connect(world, visitor, ["ada"]);
  await disconnect(visitor, "ada");
  await visitor.sees("Sign in with Example");
});

for (const cookies of ["blocked", "allowed"]) {
  test(`of two connected accounts, the button names the one that is left, with third-party cookies ${cookies}`, async (t) => {
    const world = await startWorld(t);
    const visitor = await (cookies === "allowed"
      ? Visitor.arrive(t, await withThirdPartyCookies(t), world)
      : start.visitor(t, world));
    await connect(world, visitor, ["ada", "grace"]);
    await disconnect(visitor, "ada");
    await visitor.sees(/^Sign in as Grace/);
    await visitor.openButton();
    await visitor.sees(/^Sign in as Grace/);
    await disconnect(visitor, "grace");
    await visitor.sees("Sign in with Example");
  });
}

test("while another account is connected, the browser still lists the disconnected one, so a login-hint can name it", async (t) => {
  const { world, visitor } = await start(t);
  await connect(world, visitor, ["ada", "grace"]);
  await disconnect(visitor, "ada");
  await visitor.openButton('login-hint="ada@example.com"');
  await visitor.sees(/^Sign in as Ada/);
});

test("with third-party cookies allowed, an account that the provider still lists as approved is still named", async (t) => {
  const world = await startWorld(t);
  const visitor = await Visitor.arrive(t, await withThirdPartyCookies(t), world);
  await connect(world, visitor, ["ada", "grace"]);
  world.adapter.disconnect = () => {};
  world.mount();
  await disconnect(visitor, "ada");
  await visitor.seesInTheEnd(/^Sign in as Ada/);
});
