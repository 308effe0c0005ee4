// What Orca says as a visitor tabs to the button.
import assert from "node:assert/strict";
import { test } from "node:test";
import { chromium } from "playwright-core";
import { findChrome } from "../../scripts/programs.js";
import { FEDCM_FLAGS, Visitor } from "../support/chromium.js";
import { firefox, NEEDS_FIREFOX } from "../support/firefox.js";
import { anotherMiddle } from "../support/other-account.js";
import { becomes, eventually, present } from "../support/wait.js";
import { ONE_SITE, startWorld } from "../support/world.js";
import { NEEDS_ORCA, startOrca } from "./orca.js";

const GENERIC = /Sign in with Example/;
const NAMED = "Sign in as Ada ada@example.com";

/** Each starts a headed browser whose visitor has signed in to the site before. */
const BROWSERS = {
  async Chromium(t, env) {
    const world = await startWorld(t);
    const args = [...FEDCM_FLAGS, "--force-renderer-accessibility"];
    const browser = await chromium.launch({ executablePath: await findChrome(), args, env, headless: false });
    const visitor = await Visitor.arrive(t, browser, world, { viewport: null });
    t.after(() => browser.close());
    await visitor.becomeKnown();
    return { world, page: visitor.page, sees: (text) => visitor.sees(text) };
  },
  async Firefox(t, env) {
    const world = await startWorld(t, { personalizeWithCookies: true }, ONE_SITE);
    world.accounts[0].approved_clients = ["shop"];
    const { page, sees } = await firefox(t, { headless: false, defaultViewport: null, env });
    await page.goto(`${world.provider}/login?as=ada`);
    return { world, page, sees };
  },
};

/** Runs in the page. Its timer outlasts the frame's, and Orca says polite messages in order. */
function announceLater(text) {
  setTimeout(() => (document.querySelector("#news").textContent = text), 1000);
}

for (const [name, startBrowser] of Object.entries(BROWSERS)) {
  const skip = NEEDS_ORCA.skip || (name === "Firefox" && NEEDS_FIREFOX.skip);

  test(`Orca in ${name}`, { skip }, async (t) => {
    const orca = await startOrca();
    const { world, page, sees } = await startBrowser(t, orca.env).finally(() => t.after(orca.stop));
    let turn = 0;

    /** Resolves with what Orca says because of `act`, up to a message of the page's own that comes after it. */
    async function heardAfter(act) {
      const [from, marker] = [(await orca.said()).length, `End ${++turn}`];
      await act();
      await page.evaluate(announceLater, marker);
      await present(async () => (await orca.said()).some((line) => line.includes(marker)));
      return (await orca.said()).slice(from);
    }
    const names = (lines) => lines.filter((line) => /ada/i.test(line)).map((line) => line.trim());
    const focused = () => page.evaluate(() => document.activeElement.id);
    const tabTo = (id, key = "Tab") => orca.xdotool("key", key).then(() => becomes(focused, id));

    async function pointAt(selector) {
      const [x, y] = await page.evaluate((text) => {
        const { x, y } = document.querySelector(text).getBoundingClientRect();
        const top = window.mozInnerScreenY ?? screenY + outerHeight - innerHeight;
        return [(window.mozInnerScreenX ?? screenX) + x + 40, top + y + 20];
      }, selector);
      await orca.xdotool("mousemove", Math.round(x), Math.round(y));
    }

    /** Opens a page with the button between two fields, and leaves the focus in the first. */
    async function open(attributes, children = "") {
      const element = `<fedcm-button id="ours" ${attributes} client-id="shop">${children}</fedcm-button>`;
      const field = (id) => `<p><input id="${id}" aria-label="${id}" style="height: 40px"></p>`;
      await page.goto(
        world.page(`${field("first")}${element}${field("last")}<p id="news" aria-live="polite"></p>${world.script()}`),
      );
      await page.waitForSelector("fedcm-button:defined");
      await eventually(async () => {
        await pointAt("#first");
        await orca.xdotool("click", 1);
        assert.equal(await focused(), "first");
      });
      await heardAfter(() => {});
    }

    await t.test('"Use another account" is the next stop, and is said without the name', async () => {
      await open("other-account");
      await sees(NAMED);
      await present(() => page.evaluate(anotherMiddle));
      await heardAfter(() => tabTo("ours"));
      const lines = await heardAfter(() => tabTo("ours"));
      assert.match(lines.join(" "), /Use another account.*button/);
      assert.deepEqual(names(lines), []);
      await tabTo("last");
    });

    for (const [way, attributes, children] of [
      ["with hand-off", "hand-off", '<a href="/login">Log in</a>'],
      ["without hand-off", ""],
    ]) {
      await t.test(`${way}, it says the name and the email at each focus, and not at a hover or a redraw`, async () => {
        await open(attributes, children);
        await sees(NAMED);
        assert.deepEqual(names(await heardAfter(() => pointAt("#ours"))), []);

        const atFocus = await heardAfter(() => tabTo("ours"));
        assert.match(atFocus.join(" "), new RegExp(`${GENERIC.source}.*${NAMED}`));
        assert.deepEqual(names(atFocus), [NAMED]);

        const meanwhile = await heardAfter(async () => {
          for (const selector of ["#last", "#ours"]) await pointAt(selector);
          await page.evaluate(
            () => Object.assign(document.querySelector("#ours"), { theme: "dark", shape: "pill" }).id,
          );
        });
        assert.deepEqual(names(meanwhile), []);
        assert.deepEqual(names(await heardAfter(() => tabTo("last"))), []);
        assert.deepEqual(names(await heardAfter(() => tabTo("ours", "shift+Tab"))), [NAMED]);
      });

      await t.test(`${way}, it says a name that comes after the focus`, async () => {
        let release;
        const held = new Promise((resolve) => (release = resolve));
        world.intercept = (path) => /accounts|user-info/.test(path) && held;
        await open(attributes, children);
        await sees(GENERIC);
        assert.deepEqual(names(await heardAfter(() => tabTo("ours"))), []);
        assert.deepEqual(names(await heardAfter(() => (release(), sees(NAMED)))), [NAMED]);
      });

      await t.test(`${way}, a generic button is said once, and nothing more`, async () => {
        await open(`${attributes} login-hint="nobody@example.com"`, children);
        await sees(GENERIC);
        const lines = await heardAfter(() => tabTo("ours"));
        const counts = { labels: lines.filter((line) => GENERIC.test(line)).length, names: names(lines).length };
        assert.deepEqual(counts, { labels: 1, names: 0 }, lines.join("\n"));
      });
    }
  });
}
