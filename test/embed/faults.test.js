// Whatever goes wrong, a click ends in exactly one event or a navigation, and the button works afterwards.
import assert from "node:assert/strict";
import { once } from "node:events";
import * as hooks from "node:test";
import puppeteer from "puppeteer-core";
import { findChrome } from "../../scripts/programs.js";
import { clickToClose, FEDCM_FLAGS, useChromium } from "../support/chromium.js";
import { goBack, goForward } from "../support/history.js";
import { becomes, eventually, present, sleep } from "../support/wait.js";
import { startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

async function ready(t, attributes) {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.logIn();
  await visitor.openButton(attributes);
  return { world, visitor };
}

/** Closes whatever the browser puts up, as a visitor would, until the button has fired. Returns all that it fired. */
async function giveUp(visitor) {
  await eventually(async () => {
    if (visitor.dialogs.length) await visitor.dismiss();
    if (visitor.popups.length) {
      // By then its page has said all that it will.
      await visitor.popups[0].waitForLoadState();
      await visitor.popups.shift().close();
    }
    assert.notEqual((await visitor.events()).length, 0);
  });
  await visitor.idle();
  return (await visitor.page.evaluate(() => window.events.splice(0))).map(({ type }) => type);
}

const FAULTS = {
  "answers 500": (response) => response.writeHead(500).end("Oops"),
  "answers garbage": (response) => response.writeHead(200, { "Content-Type": "application/json" }).end("<\0>"),
  "drops the connection": (response) => response.destroy(),
};

for (const [name, fault] of Object.entries(FAULTS)) {
  test(`the provider ${name} from the click on`, async (t) => {
    const { world, visitor } = await ready(t);
    world.intercept = (_, response) => (fault(response), true);
    await visitor.click();
    assert.deepEqual(await giveUp(visitor), ["error"]);
    world.intercept = undefined;
    await visitor.signIn();
  });

  test(`the provider ${name} when asked for the token`, async (t) => {
    const { world, visitor } = await ready(t);
    await visitor.click();
    await present(() => visitor.dialogs.length);
    world.intercept = (_, response) => (fault(response), true);
    await visitor.choose();
    assert.deepEqual(await giveUp(visitor), ["error"]);
    world.intercept = undefined;
    await visitor.signIn();
  });

  test(`the provider ${name} for the frame`, async (t) => {
    const { world, visitor } = await start(t);
    await visitor.logIn();
    world.intercept = (path, response) => /\/(frame|client)$/.test(path) && (fault(response), true);
    await visitor.open(world.button());
    await present(() => world.asked("/client").length);
    await visitor.signIn();
    assert.deepEqual(visitor.warnings, []);
  });

  test(`the provider ${name} for the popup`, async (t) => {
    const { world, visitor } = await ready(t, 'ux-mode="popup"');
    world.intercept = (_, response) => (fault(response), true);
    await visitor.click();
    assert.deepEqual(await giveUp(visitor), ["error"]);
    world.intercept = undefined;
    await visitor.click();
    await clickToClose(await visitor.popup(), "[value=ada]");
    assert.equal((await visitor.event()).type, "credential");
  });
}

test("the provider is down, and then up again", async (t) => {
  const { world, visitor } = await ready(t);
  world.providerServer.stop();
  await visitor.click();
  assert.deepEqual(await giveUp(visitor), ["error"]);
  await once(world.providerServer.server.listen(world.providerServer.port, "127.0.0.1"), "listening");
  await visitor.signIn();
});

test("the provider is slow, and impatient clicks start nothing more", async (t) => {
  const { world, visitor } = await ready(t);
  // The delay is the slow provider.
  world.intercept = () => sleep(400);
  for (let click = 0; click < 3; click++) await visitor.click();
  await visitor.choose();
  assert.deepEqual(await giveUp(visitor), ["credential"]);
  const calls = await visitor.idle();
  assert.deepEqual({ issued: world.issued.length, asked: calls.dialogs }, { issued: 1, asked: ["ended"] });
});

for (const mode of ["auto", "popup"]) {
  test(`the provider restarts while the ${mode === "auto" ? "dialog" : "popup"} is open`, async (t) => {
    const { world, visitor } = await ready(t, `ux-mode="${mode}"`);
    await visitor.click();
    await present(async () => visitor.dialogs.length || (await visitor.popups[0]?.$("[value=ada]")));
    world.providerServer.server.closeAllConnections();
    world.mount();
    await (mode === "auto" ? visitor.choose() : clickToClose(await visitor.popup(), "[value=ada]"));
    assert.deepEqual(await giveUp(visitor), ["credential"]);
  });

  test(`the element is removed while the ${mode === "auto" ? "dialog" : "popup"} is open, and the sign-in goes on`, async (t) => {
    const { visitor } = await ready(t, `ux-mode="${mode}"`);
    await visitor.click();
    await present(() => visitor.dialogs.length || visitor.popups.length);
    const button = await visitor.page.$("fedcm-button");
    await button.evaluate((element) => {
      element.remove();
      element.theme = "dark";
      document.body.append(element.cloneNode());
    });
    await visitor.idle();
    await (mode === "auto" ? visitor.choose() : clickToClose(await visitor.popup(), "[value=ada]"));
    assert.deepEqual(await giveUp(visitor), ["credential"]);
    await becomes(() => visitor.openPopups(), []);
    await button.evaluate((element) => document.body.replaceChildren(Object.assign(element, { uxMode: "auto" })));
    await visitor.frameShown();
    await visitor.signIn();
  });
}

// Playwright turns the back-forward cache off, so this one uses Puppeteer.
test("back and forward, through the cache, from a redirect and from an open dialog", async (t) => {
  const world = await startWorld(t);
  const browser = await puppeteer.launch({ executablePath: await findChrome(), args: FEDCM_FLAGS });
  t.after(() => browser.close());
  const page = await browser.newPage();
  const cdp = await page.createCDPSession();
  const dialogs = [];
  await cdp.send("FedCm.enable", { disableRejectionDelay: true });
  cdp.on("FedCm.dialogShown", (dialog) => dialogs.push(dialog));
  /** A page that has only just come into view drops input, so the click waits until a move has got through. */
  async function click() {
    await page.evaluate(() => {
      window.hasMoved = false;
      document.querySelector("fedcm-button").onpointermove = () => (window.hasMoved = true);
    });
    await present(async () => {
      for (const x of [99, 100]) await page.mouse.move(x, 25);
      return page.evaluate(() => window.hasMoved);
    });
    await page.mouse.click(100, 25);
  }

  await page.goto(`${world.provider}/login?as=ada`);
  const url = world.page(
    `${world.button('ux-mode="redirect"')}<script>onpageshow = (event) => (window.restored = event.persisted)</script>`,
  );
  await page.goto(url);
  await click();
  await present(() => page.url().includes("/start"));
  await goBack(page);
  await becomes(() => page.evaluate(() => window.restored), true);

  await page.evaluate(() => (document.querySelector("fedcm-button").uxMode = "auto"));
  await click();
  await present(() => dialogs.shift());
  await goForward(page);
  await goBack(page);
  await page.evaluate(() => (document.querySelector("fedcm-button").uxMode = "auto"));
  await click();
  await present(() => dialogs.length);
  await cdp.send("FedCm.selectAccount", { dialogId: dialogs[0].dialogId, accountIndex: 0 });
  await becomes(() => page.evaluate(() => window.events.filter(({ token }) => token).length), 1);
});
