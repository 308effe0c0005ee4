// The element and the React component under the libraries that render, hydrate and rewrite pages.
import assert from "node:assert/strict";
import { join } from "node:path";
import * as hooks from "node:test";
import { Window } from "happy-dom";
import { JSDOM } from "jsdom";
import { build } from "vite";
import { untilIdle, watchActivity } from "../support/activity.js";
import { useChromium } from "../support/chromium.js";
import { ROOT } from "../support/cli.js";
import { samples } from "../support/docs.js";
import { becomes, present } from "../support/wait.js";
import { startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);
const HERE = join(ROOT, "test/interop");

async function bundle(name, suffix = "") {
  const alias = [
    { find: /^(react|react-dom)(\/.*)?$/, replacement: `${HERE}/node_modules/$1${suffix}$2` },
    { find: "fedcm-button/react", replacement: join(ROOT, "dist/react.js") },
  ];
  const { output } = await build({
    configFile: false,
    logLevel: "error",
    define: { "process.env.NODE_ENV": '"development"' },
    resolve: {
      alias: [
        { find: "react-dom/server", replacement: `${HERE}/node_modules/react-dom${suffix}/server.browser.js` },
        ...alias,
      ],
    },
    build: {
      write: false,
      minify: false,
      rolldownOptions: { input: join(HERE, "pages", name), output: { format: "iife" } },
    },
  });
  return output[0].code;
}

/** A logged-in visitor on a page with this body, and then this script. */
async function arrive(t, code, body = (world) => `<main></main>${world.script("")}`) {
  const { world, visitor } = await start(t);
  const complaints = [];
  visitor.page.on(
    "console",
    (message) => /hydrat|warning|attribute/i.test(message.text()) && complaints.push(message.text()),
  );
  async function open(html) {
    await visitor.open(html);
    await visitor.page.addScriptTag({ content: code });
  }
  await visitor.logIn();
  await visitor.watch();
  await open(body(world));
  const react = (method, ...scene) =>
    visitor.page.evaluate(([name, args]) => window.react[name](...args), [method, scene]);
  return {
    world,
    visitor,
    page: visitor.page,
    open,
    react,
    complaints,
    heard: () => visitor.page.evaluate(() => window.heard),
  };
}

for (const [version, suffix] of [
  [18, "-18"],
  [19, ""],
]) {
  const code = await bundle("react.jsx", suffix);

  for (const order of ["before", "after"]) {
    test(`React ${version}: the component hydrates with the script ${order} it, shifts nothing, and gets the token`, async (t) => {
      const { world, visitor, page, open, react, complaints, heard } = await arrive(t, code);
      const props = { src: `${world.provider}/button/embed.js`, params: { a: 1 }, disabled: false, autoSelect: "" };
      await open(
        `<main>${await react("html", "component", props)}</main>${order === "before" ? world.script("") : ""}`,
      );
      const box = await page.locator("fedcm-button").boundingBox();
      await react("hydrate", "component", props);
      await visitor.frameShown();
      await visitor.signIn();
      assert.deepEqual(
        [await heard(), world.issued[0].params, complaints],
        [["credential,ada@shop"], { a: 1, nonce: "n" }, []],
      );
      assert.deepEqual([box.width, await page.locator("fedcm-button").boundingBox()], [280, box]);
      assert.deepEqual(
        await page.evaluate(() => [window.element.className, document.querySelectorAll("[src$='embed.js']").length]),
        ["own", 1],
      );
    });
  }

  test(`React ${version}: the place that is held is the element's own, at each size and with otherAccount`, async (t) => {
    const { world, page, open, react } = await arrive(t, code);
    const all = [];
    for (const size of ["large", "medium", "small"])
      for (const more of [{}, { type: "icon" }, { otherAccount: true }])
        all.push(await react("html", "component", { size, ...more }));
    const boxes = () =>
      page.$$eval("fedcm-button", (buttons) => buttons.map((button) => JSON.stringify(button.getBoundingClientRect())));
    await open(all.join(""));
    const held = await boxes();
    await open(all.join("").replace(/ style="[^"]+"/g, "") + world.script(""));
    assert.deepEqual(held, await boxes());
    await becomes(() => page.getByRole("button", { name: "Use another account" }).count(), 3);
  });

  test(`React ${version}: buttons with different scripts each sign in with their own provider`, async (t) => {
    const { world, visitor, page, react, heard } = await arrive(t, code, () => "<main></main>");
    const other = await startWorld(t, { brand: { name: "Other" }, clients: world.config.clients });
    other.result = () => ({ token: "from the other" });
    await react("render", "several", {
      sources: [world, other, world].map(({ provider }) => `${provider}/button/embed.js`),
    });
    await becomes(
      () => page.locator("main .text").allTextContents(),
      ["Example", "Other", "Example"].map((name) => `Sign in with ${name}`),
    );
    for (const index of [1, 2]) {
      await page.locator("main > *").nth(index).click();
      await visitor.choose();
      await becomes(async () => (await heard()).length, index);
    }
    assert.deepEqual(await heard(), ["credential,from the other", "credential,ada@shop"]);
  });

  test(`React ${version}: props follow each render, and every handler is called`, async (t) => {
    const { visitor, page, react, heard } = await arrive(t, code);
    for (const disabled of [true, "", true, null, true, undefined]) {
      await react("render", "component", { disabled });
      await becomes(() => page.locator("fedcm-button button").isDisabled(), !!disabled);
    }
    await visitor.click();
    await visitor.dismiss();
    await becomes(heard, ["cancel,"]);
    await react("render", "component", { params: "[" });
    await becomes(() => page.getAttribute("fedcm-button", "params"), "[");
    await visitor.click();
    await becomes(heard, ["cancel,", "error,invalid_attribute"]);
  });

  test(`React ${version}: a hand-off calls the child's handler once`, async (t) => {
    const { visitor, react, heard } = await arrive(t, code);
    await react("render", "handOff");
    await visitor.click();
    await visitor.choose();
    await becomes(heard, ["own handler,"]);
    const calls = await visitor.idle();
    assert.deepEqual(
      { heard: await heard(), asked: calls.dialogs, dialogs: visitor.dialogs },
      { heard: ["own handler,"], asked: ["ended"], dialogs: [] },
    );
  });

  test(`React ${version}: the bare tag hydrates with no warning, also disabled and with a rendered frame`, async (t) => {
    const { world, visitor, page, open, react, complaints } = await arrive(t, code);
    const props = { frame: `${world.provider}/button/frame?client_id=shop` };
    await open(`<main>${await react("html", "bare", props)}</main>${world.script("")}`);
    await visitor.frameShown(2);
    await react("hydrate", "bare", props);
    await present(() => page.evaluate(() => window.mounted));
    assert.deepEqual(complaints, []);
  });

  for (const menu of ["MUI", "Radix"]) {
    test(`React ${version}: the token comes after a ${menu} menu has closed`, async (t) => {
      const { visitor, page, react, heard } = await arrive(t, code);
      await react("render", menu);
      await visitor.frameShown();
      // The menu has finished opening, so the button stays where it is.
      await becomes(() => page.evaluate(() => document.getAnimations().length), 0);
      await visitor.click();
      await page.locator("fedcm-button").waitFor({ state: "detached" });
      await visitor.idle();
      await visitor.choose();
      await becomes(heard, ["credential,ada@shop"]);
    });
  }
}

test("Angular hears the token at the document, after @if has taken the element away", async (t) => {
  const { visitor, page } = await arrive(t, await bundle("angular.js"));
  await visitor.click();
  await page.locator("fedcm-button").waitFor({ state: "detached" });
  await visitor.choose();
  await becomes(() => page.textContent("output"), "ada@shop");
});

const rewriters = await bundle("rewriters.js");

for (const name of ["idiomorph", "morphdom", "Alpine"]) {
  test(`after a morph by ${name}, a focus trap reaches the button, and its frame is no tab stop`, async (t) => {
    let markup;
    const { visitor, page } = await arrive(t, rewriters, (world) => {
      const frame = world.iframe("", 'slot="frame" allow="identity-credentials-get"');
      markup = `<div id="box"><input id="first"><fedcm-button id="go" client-id="shop">${frame}</fedcm-button></div>`;
      return `${markup}<input id="outside">${world.script("")}`;
    });
    await visitor.frameShown();
    await page.click("#first");
    await page.evaluate(([morph, html]) => void window.morphs[morph](window.box, html), [name, markup]);
    assert.equal(await page.getAttribute("#go", "tabindex"), null, "the morph took nothing away");
    const tab = () => page.keyboard.press("Tab").then(() => page.evaluate(() => document.activeElement.id));
    assert.deepEqual([await tab(), await tab()], ["go", "outside"]);
    await page.evaluate(([morph, html]) => void window.morphs[morph](window.box, html), [name, markup]);
    await page.evaluate(() => void window.createFocusTrap(window.box).activate());
    await becomes(() => page.evaluate(() => document.activeElement.id), "first");
    assert.deepEqual([await tab(), await tab()], ["go", "first"]);
  });
}

for (const hasMoveBefore of [false, true]) {
  test(`after an htmx swap with hx-preserve, ${hasMoveBefore ? "with" : "without"} moveBefore, it has its styles and signs in`, async (t) => {
    const button = '<fedcm-button id="go" client-id="shop" hx-preserve></fedcm-button>';
    const { world, visitor, page } = await arrive(t, rewriters, (world) => `<main>${button}</main>${world.script("")}`);
    await visitor.frameShown();
    if (!hasMoveBefore) await page.evaluate(() => delete Element.prototype.moveBefore);
    await page.evaluate((html) => window.htmx.swap("main", `<p>New</p>${html}`, { swapStyle: "innerHTML" }), button);
    await visitor.frameShown();
    assert.deepEqual([await page.textContent("p"), (await page.locator("#go").boundingBox()).width], ["New", 280]);
    await visitor.signIn();
    if (hasMoveBefore) assert.equal(world.asked("/frame").length, 1);
  });
}

test("Preact's disabled={null} leaves a working button", async (t) => {
  const { visitor, page } = await arrive(t, rewriters);
  await page.evaluate(() => {
    const { h, render } = window.preact;
    for (const disabled of [true, null])
      render(h("fedcm-button", { "client-id": "shop", disabled }), document.querySelector("main"));
  });
  await visitor.signIn();
});

for (const [name, createWindow] of Object.entries({
  jsdom: (url) => new JSDOM("", { url, runScripts: "outside-only" }).window,
  "happy-dom": (url) => new Window({ url }),
})) {
  test(`in ${name} it draws the generic button, and the guide's fake sign-in is heard`, async (t) => {
    const world = await startWorld(t);
    const window = createWindow(world.site);
    t.after(() => window.close());
    const [errors, tokens] = [[], []];
    window.addEventListener("error", ({ message }) => errors.push(message));
    window.document.addEventListener("fedcm-credential", ({ detail }) => tokens.push(detail.token));
    window.eval(`(${watchActivity})()`);
    window.eval(await (await fetch(`${world.provider}/button/embed.js`)).text());
    window.document.body.innerHTML = '<fedcm-button client-id="shop" context="continue"></fedcm-button>';
    await untilIdle((code) => window.eval(`(${code})()`));
    window.eval(samples("js", "docs/frameworks.md")[0]);
    const label = window.document.querySelector("fedcm-button").shadowRoot.querySelector("button").textContent;
    assert.deepEqual(
      { label, tokens, errors },
      { label: "Continue with Example", tokens: ["a test token"], errors: [] },
    );
  });
}
