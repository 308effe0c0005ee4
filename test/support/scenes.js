// Plays a scene with a plain <button> as the control, and then with the element, personalized and not.
import assert from "node:assert/strict";
import { present } from "./wait.js";

// The control submits a form, which like signing in is the click's default action.
const PROBE = '<form id="probe" onsubmit="window.submitted = true; return false"></form>';
const element = (attributes) =>
  `<fedcm-button id="go" client-id="shop" ${attributes}><a href="/login">Log in</a></fedcm-button>`;
const CONTROLS = {
  native: '<button id="go" form="probe" style="width:280px;height:40px">Go</button>',
  personalized: element(""),
  generic: element('personalize="off"'),
};

/**
 * `scene` gets the control's markup and the tools below, and returns what it saw. Returns what it saw with the plain
 * button, once the element has given the same.
 */
export async function playScene(visitor, scene) {
  const { page, world } = visitor;
  await visitor.watch();
  await visitor.becomeKnown();
  const seen = {};
  for (const [kind, control] of Object.entries(CONTROLS)) {
    seen[kind] = await scene({
      control,
      page,
      idle: () => visitor.idle(),
      open: (body) => visitor.open(PROBE + world.script("") + body),
      /** Waits until the control is as a visitor would meet it. */
      async ready() {
        await page.locator("#go").waitFor({ state: "attached" });
        if (kind === "personalized") await Promise.all([visitor.frameShown(), visitor.sees(/Ada/)]);
      },
      async click() {
        const { x, y } = await page.locator("#go").boundingBox();
        await page.mouse.click(x + 100, y + 20, { delay: 30 });
      },
      focused: () =>
        page.evaluate(() => (document.querySelector("main")?.shadowRoot?.activeElement ?? document.activeElement).id),
      /** Whether the control has acted since the last call. A sign-in is seen through to its token. */
      async acted() {
        await visitor.idle();
        if (kind === "native") return page.evaluate(() => [!!window.submitted, (window.submitted = false)][0]);
        // By now a sign-in has begun, or none will.
        const busy = (go) => go.shadowRoot.firstChild.ariaBusy;
        if ((await page.$eval("#go", busy)) !== "true") return false;
        await visitor.choose();
        return present(async () => (await visitor.event()).type === "credential");
      },
    });
  }
  assert.deepEqual(seen, { native: seen.native, personalized: seen.native, generic: seen.native });
  return seen.native;
}
