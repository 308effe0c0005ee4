import { Visitor } from "../support/chromium.js";
import { source } from "../support/source.js";
import { becomes, says } from "../support/wait.js";

const { startDemo } = await source("demo/demo.ts");

export const SIGNED_IN = "Signed in to this site as Ada Lovelace.";
export const SIGNED_OUT = "Not signed in to this site.";

export async function demoFor(t, providerPort = 0, sitePort = 0) {
  const demo = await startDemo(providerPort, sitePort);
  t.after(demo.close);
  return demo;
}

const OPTIONS = { viewport: { width: 1280, height: 1200 }, permissions: ["clipboard-read", "clipboard-write"] };

/** Takes `useChromium`'s result. Its own result starts a demo, and opens the playground in `browser` or the shared one. */
export const arrivingBy = (start) =>
  async function arrive(t, query = "", { browser, ...changes } = {}) {
    const demo = await demoFor(t);
    const options = { ...OPTIONS, ...changes };
    const visitor = await (browser ? Visitor.arrive(t, browser, demo, options) : start.visitor(t, demo, options));
    await visitor.watch();
    const { page } = visitor;
    const home = (search = "") => page.goto(`${demo.site}/${search}`);
    await home(query);
    return {
      unfold: () => page.$$eval("details", (all) => all.forEach((each) => (each.open = true))),
      demo,
      visitor,
      page,
      home,
      status: (expected) => becomes(() => page.textContent("#status"), expected),
      says: (expected) => says(page, expected),
      async logIn(id = "ada") {
        await page.goto(`${demo.provider}/login`);
        await page.click(`[value=${id}]`);
        await page.click("text=Go to your account");
      },
      /** Presses a button of the provider's account page. */
      async endSession(name = "Sign out") {
        await page.goto(demo.provider);
        await page.getByRole("button", { name }).click();
        await page.getByText(/Signed out|Nobody is signed in/).waitFor();
      },
      async click() {
        await visitor.frameShown();
        await visitor.click();
      },
    };
  };
