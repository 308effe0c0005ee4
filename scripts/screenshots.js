// Draws the pictures in docs/images from the running demo. It needs fonts for Arabic, Japanese and Korean.
import { startDemo } from "../demo/demo.js";
import { clickToClose, launchChromium, Visitor } from "../test/support/chromium.js";
import { sleep } from "../test/support/wait.js";

/** Time for the pictures to load and be drawn. */
const PICTURES_MS = 500;

const cleanUps = [];
const demo = await startDemo(5180, 5181);
// An emulated scale does not reach a cross-site frame, which would be blurred.
const browser = await launchChromium("--force-device-scale-factor=2");
const options = { viewport: { width: 1280, height: 760 }, deviceScaleFactor: 2 };
const visitor = await Visitor.arrive({ after: (cleanUp) => cleanUps.push(cleanUp) }, browser, demo, options);
const { page } = visitor;

await page.goto(demo.site);
await visitor.frameShown();
await visitor.click();
await clickToClose(await visitor.popup(), "[value=ada]");
await visitor.choose();
await visitor.sees(/Ada/);
await page.mouse.move(0, 0);
await sleep(PICTURES_MS);
await page.screenshot({ path: "docs/images/playground.png" });

await page.evaluate((provider) => {
  const person = (givenName, id) => ({
    givenName,
    email: `${id}@example.com`,
    picture: `${provider}/assets/${id}.png`,
  });
  const [ada, grace, alan] = [person("Ada", "ada"), person("Grace", "grace"), person("Alan", "alan")];
  const icon = (look, ...accounts) => [{ type: "icon", ...look }, ...accounts];
  const rows = (theme) => [
    [
      [{ theme }],
      [{ theme, context: "continue" }, ada],
      [{ theme, shape: "pill" }, grace, alan, ada],
      icon({ theme }),
      icon({ theme, shape: "pill" }, ada),
    ],
    [
      [{ theme: "brand", shape: "pill", "logo-align": "center", locale: "ko" }],
      [
        { theme: "brand", locale: "ar" },
        { ...alan, givenName: "آلان" },
      ],
      [
        { theme, shape: "square", locale: "de" },
        { givenName: "Kim", email: "kim@example.com" },
      ],
      icon({ theme: "brand", shape: "pill" }),
      icon({ theme: "brand" }, grace),
    ],
    [
      [{ theme, size: "medium", context: "signup" }],
      [{ theme, size: "medium", locale: "ja" }, ada],
      [{ theme, size: "small", shape: "pill" }, alan],
      [{ theme, size: "small", disabled: "" }],
      icon({ theme, size: "small" }, ada),
    ],
  ];
  const make = (tag, style, children) => {
    const element = Object.assign(document.createElement(tag), { style });
    element.append(...children);
    return element;
  };
  const button = ([look, ...accounts]) => {
    const element = document.querySelector("fedcm-personalized-button").cloneNode();
    for (const [name, value] of Object.entries({ ...look, "picture-origins": provider }))
      element.setAttribute(name, value);
    return Object.assign(element, { accounts });
  };
  const row = (buttons) =>
    make("div", "display:flex;align-items:center;justify-content:space-between", buttons.map(button));
  const panel = (theme, background) =>
    make("div", `display:grid;gap:14px;padding:24px;background:${background}`, rows(theme).map(row));
  document.body.replaceChildren(make("article", "width:1030px", [panel("light", "#f4f5f9"), panel("dark", "#14161d")]));
}, demo.provider);
await sleep(PICTURES_MS);
await page.locator("article").screenshot({ path: "docs/images/variants.png" });

for (const cleanUp of cleanUps) await cleanUp();
await browser.close();
demo.close();
