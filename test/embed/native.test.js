// To a page, the element is a native button.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { build } from "vite";
import { useChromium } from "../support/chromium.js";
import { ROOT } from "../support/cli.js";
import { playScene } from "../support/scenes.js";
import { present } from "../support/wait.js";

const { test } = hooks;
const start = useChromium(hooks);
const play = async (t, scene) => playScene((await start(t)).visitor, scene);

const { output } = await build({
  configFile: false,
  logLevel: "error",
  build: {
    write: false,
    rolldownOptions: { input: `${ROOT}test/support/ui-libraries.jsx`, output: { format: "iife" } },
  },
});

/** Runs in the page. The id of the innermost focused element that has one. */
function innermostFocus() {
  let id = "";
  for (let each = document.activeElement; each; each = each.shadowRoot?.activeElement) id = each.id || id;
  return id;
}

for (const library of [
  "focus-trap",
  "focus-trap in a shadow root",
  "a11y-dialog",
  "Bootstrap",
  "<dialog>",
  "Radix Dialog",
  "Radix Popover",
  "Headless UI Dialog",
  "react-focus-lock",
]) {
  test(`as the last control in ${library} it is one tab stop, signs in, and lets Escape through`, async (t) => {
    const seen = await play(t, async ({ control, page, open, ready, click, focused, acted, idle }) => {
      await open('<input id="before"><main></main><input id="after">');
      await page.addScriptTag({ content: output[0].code });
      await page.evaluate(([name, html]) => void window.mount[name](html), [library, control]);
      await ready();
      await page.focus("#second");
      const stops = [];
      for (const key of ["Tab", "Tab", "Shift+Tab"]) {
        await page.keyboard.press(key);
        // Some traps move the focus from a timer.
        await idle();
        stops.push(await focused());
      }
      await page.focus("#go");
      const actions = [];
      for (const act of [() => page.keyboard.press("Enter"), () => page.keyboard.press("Space"), click]) {
        await act();
        actions.push(await acted());
      }
      await page.keyboard.press("Escape");
      return { stops, actions, closed: await present(() => page.isHidden("#first")) };
    });
    assert.deepEqual(
      { firstStop: seen.stops[0], actions: seen.actions, closed: seen.closed },
      { firstStop: "go", actions: [true, true, true], closed: true },
    );
  });

  test(`as the last control in ${library}, other-account is one more tab stop, as a second button would be`, async (t) => {
    const { world, visitor } = await start(t);
    const { page } = visitor;
    await visitor.watch();
    async function stopsWith(control) {
      await visitor.open(`${world.script("")}<input id="before"><main></main><input id="after">`);
      await page.addScriptTag({ content: output[0].code });
      await page.evaluate(([name, html]) => void window.mount[name](html), [library, control]);
      await page.locator("#another").waitFor();
      await page.focus("#second");
      const stops = [];
      for (const key of ["Tab", "Tab", "Shift+Tab", "Tab", "Tab"]) {
        await page.keyboard.press(key);
        await visitor.idle();
        stops.push(await page.evaluate(innermostFocus));
      }
      return stops;
    }
    const native = await stopsWith('<button id="go">Go</button><button id="another">Another</button>');
    assert.deepEqual(native.slice(0, 4), ["go", "another", "go", "another"]);
    assert.deepEqual(await stopsWith('<fedcm-button id="go" client-id="shop" other-account></fedcm-button>'), native);
  });
}

const menu = (attributes, control) => `<nav ${attributes}><button id="menu">Menu</button><div>${control}</div></nav>`;
for (const [name, markup] of Object.entries({
  "closes on focusout": (control) =>
    menu('onfocusout="this.contains(event.relatedTarget) || (this.lastChild.hidden = true)"', control),
  "is held open by :focus-within": (control) =>
    `<style>nav:not(:focus-within) div { display: none }</style>${menu("", control)}`,
})) {
  test(`a menu that ${name} stays open, and the click counts`, async (t) => {
    const seen = await play(t, async ({ control, page, open, ready, click, acted }) => {
      await open(markup(control));
      await page.focus("#menu");
      await ready();
      await click();
      return [await page.isVisible("#go"), await acted()];
    });
    assert.deepEqual(seen, [true, true]);
  });
}

test("the page hears the same pointer, key and focus events, and never loses the focus", async (t) => {
  const types = "pointerover pointerdown mousedown focusin pointerup mouseup click keydown keyup contextmenu focusout";
  const seen = await play(t, async ({ control, page, open, ready, click }) => {
    await page.mouse.move(500, 500);
    await open(`${control}<input><script>heard = []; onblur = () => heard.push("blur"); onclick = () => false;
      for (const type of "${types}".split(" ")) addEventListener(type, ({ target }) => target.id === "go" && heard.push(type))</script>`);
    await ready();
    await click();
    for (const key of ["a", "Tab"]) await page.keyboard.press(key);
    await page.mouse.click(100, 25, { button: "right" });
    return page.evaluate(() => window.heard);
  });
  assert.deepEqual(new Set(seen), new Set(types.split(" ")));
});

for (const [listener, expected] of [
  ['addEventListener("click", (event) => event.preventDefault())', false],
  ['go.addEventListener("click", (event) => event.preventDefault())', false],
  ['go.addEventListener("click", () => (go.disabled = true))', false],
  ['go.addEventListener("click", (event) => event.stopImmediatePropagation())', true],
]) {
  test(`after ${listener}, a click or Enter does ${expected ? "" : "not "}act`, async (t) => {
    const seen = await play(t, async ({ control, page, open, ready, click, acted }) => {
      await open(`${control}<script>${listener}</script>`);
      await ready();
      await click();
      const byClick = await acted();
      await page.$eval("#go", (go) => Object.assign(go, { disabled: false }).focus());
      await page.keyboard.press("Enter");
      return [byClick, await acted()];
    });
    assert.deepEqual(seen, [expected, expected]);
  });
}

test("a disabled fieldset disables it, except in the legend, until it is enabled", async (t) => {
  const seen = await play(t, async ({ control, page, open, ready, click, focused, acted }) => {
    await open(`<input id="before"><fieldset disabled><legend></legend>${control}</fieldset><input id="after">`);
    await ready();
    const states = [];
    for (const change of [
      () => {},
      (set) => set.firstChild.append(window.go),
      (set) => set.append(window.go),
      (set) => (set.disabled = false),
    ]) {
      await page.$eval("fieldset", change);
      await page.focus("#before");
      await page.keyboard.press("Tab");
      const stop = await focused();
      await click();
      states.push([stop, await acted(), await page.$eval("#go", (go) => go.matches(":disabled"))]);
    }
    return states;
  });
  const [off, on] = [
    ["after", false, true],
    ["go", true, false],
  ];
  assert.deepEqual(seen, [off, on, off, on]);
});

test("disabled, as the first control of a <dialog>, it takes no focus and lets Escape through", async (t) => {
  const seen = await play(t, async ({ control, page, open, ready, focused }) => {
    await open(`<dialog>${control.replace("id=", "disabled id=")}<input id="terms"></dialog>`);
    await page.$eval("dialog", (dialog) => dialog.show());
    await ready();
    await page.$eval("dialog", (dialog) => (dialog.close(), dialog.showModal(), window.go.focus()));
    const stop = await focused();
    await page.keyboard.press("Escape");
    return [stop, await page.isHidden("#terms")];
  });
  assert.deepEqual(seen, ["terms", true]);
});

test("a label, click() and focus() work, and tabindex=-1 takes the tab stop away", async (t) => {
  const seen = await play(t, async ({ control, page, open, ready, focused, acted }) => {
    await open(
      `<label for="go">Label</label><input id="before">${control.replace("id=", 'tabindex="-1" id=')}<input id="after">`,
    );
    await ready();
    await page.click("label");
    const byLabel = await acted();
    await page.$eval("#go", (go) => (go.focus(), go.click()));
    const byScript = [await focused(), await acted()];
    await page.focus("#before");
    await page.keyboard.press("Tab");
    return [byLabel, byScript, await focused()];
  });
  assert.deepEqual(seen, [true, ["go", true], "after"]);
});

test("a page that stops the click on its way to the element blocks it", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.logIn();
  await visitor.open(
    `<script>addEventListener("click", (event) => event.stopPropagation(), true)</script>${world.button()}`,
  );
  await visitor.frameShown();
  await visitor.click();
  const calls = await visitor.idle();
  assert.deepEqual(
    { asked: calls.dialogs, dialogs: visitor.dialogs, events: await visitor.events() },
    { asked: [], dialogs: [], events: [] },
  );
});

for (const [name, listener] of Object.entries({
  "sets the nonce": 'target.authNonce = "new"',
  "prevents the click, fetches a nonce and calls signIn()":
    'event.preventDefault(); await fetch("/nonce"); target.authNonce = "new"; target.signIn()',
  "sets the nonce and calls signIn() at once": 'target.authNonce = "new"; target.signIn()',
})) {
  test(`a listener that ${name} gives one request, with the new nonce`, async (t) => {
    const { world, visitor } = await start(t);
    await visitor.watch();
    await visitor.logIn();
    await visitor.openButton('auth-nonce="old"');
    await visitor.page.evaluate(
      `addEventListener("click", async (event) => { const { target } = event; ${listener} })`,
    );
    await visitor.signIn();
    const calls = await visitor.idle();
    assert.deepEqual(
      {
        nonces: world.issued.map(({ nonce }) => nonce),
        asked: calls.dialogs,
        dialogs: visitor.dialogs,
        events: await visitor.events(),
      },
      { nonces: ["new"], asked: ["ended"], dialogs: [], events: [] },
    );
  });
}

test("the tab stop has the generic name, and the frame's own button has the personal one and still signs in", async (t) => {
  const { visitor } = await start(t);
  await visitor.becomeKnown();
  await visitor.page.getByRole("button", { name: "Sign in with Example", exact: true }).waitFor();
  // What a screen reader's cursor or voice control does.
  await visitor
    .inFrame()
    .getByRole("button", { name: /Sign in as Ada/ })
    .dispatchEvent("click");
  await visitor.choose();
  assert.equal((await visitor.event()).type, "credential");
});

test('disabled="false" leaves it enabled', async (t) => {
  const { visitor } = await start(t);
  await visitor.logIn();
  await visitor.openButton('disabled="false"');
  await visitor.signIn();
});

test("in a menu that the click removes it still signs in, and tells its own listeners", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  await visitor.open(`<nav onclick="this.remove()">${world.button()}</nav>`);
  await visitor.frameShown();
  await visitor.page.$eval("fedcm-button", (button) =>
    button.addEventListener("fedcm-credential", ({ detail }) => (window.token = detail.token)),
  );
  await visitor.click();
  await visitor.choose();
  assert.equal(await present(() => visitor.page.evaluate(() => window.token)), "ada@shop");
});

test("signIn() works on an element that was never in the page", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  await visitor.open(`${world.script("")}<button id="own">Go</button><script>
    const button = Object.assign(document.createElement("fedcm-button"), { clientId: "shop" });
    button.addEventListener("fedcm-credential", ({ detail }) => (window.token = detail.token));
    own.onclick = () => button.signIn()</script>`);
  await visitor.page.click("#own");
  await visitor.choose();
  assert.equal(await present(() => visitor.page.evaluate(() => window.token)), "ada@shop");
});
