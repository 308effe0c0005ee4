// Real WebKitGTK with tracking prevention on, over WebDriver.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { PNG } from "pngjs";
import { findMiniBrowser, findWebKitDriver, findXvfb } from "../../scripts/programs.js";
import { untilFrameIdle, watchActivity } from "./activity.js";
import { faceText } from "./face.js";
import { freePort } from "./ports.js";
import { becomes, eventually, present } from "./wait.js";

/** Options for a test that needs WebKitGTK. CI may not skip it. */
export const NEEDS_WEBKIT = {
  skip: !(findWebKitDriver() && findXvfb()) && !process.env.CI && "WebKitGTK's driver or Xvfb is not installed",
};

export const KEYS = { tab: "\ue004", enter: "\ue007", escape: "\ue00c", control: "\ue009", space: " " };

// WebKitGTK has no setting for host names, but finds these on loopback. Their last two labels are the site.
export const ONE_SITE = { provider: "login.example.localhost", site: "app.example.localhost" };
export const TWO_SITES = { provider: "login.example.localhost", site: "www.shop.localhost" };

/** Returns a function that sends a command to the session. */
async function startSession(t) {
  const screen = spawn(findXvfb(), ["-displayfd", "1", "-screen", "0", "1280x900x24"], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  const [display] = await once(screen.stdout, "data");
  const port = await freePort();
  const env = { ...process.env, DISPLAY: `:${Number(display)}`, NO_AT_BRIDGE: "1" };
  const driver = spawn(findWebKitDriver(), [`--port=${port}`], { env, stdio: "ignore" });
  let session = "";

  async function command(method, path, body = method === "POST" ? {} : undefined) {
    const init = { method, body: JSON.stringify(body), signal: AbortSignal.timeout(15_000) };
    const response = await fetch(`http://127.0.0.1:${port}/session${session}${path}`, init);
    const { value } = await response.json();
    assert.ok(response.ok, `${path}: ${value?.error} ${value?.message}`);
    return value;
  }
  t.after(async () => {
    await command("DELETE", "").catch(() => {});
    for (const child of [driver, screen]) child.kill();
  });

  const alwaysMatch = {
    acceptInsecureCerts: true,
    "webkitgtk:browserOptions": { binary: findMiniBrowser(), args: ["--automation", "--enable-itp"] },
  };
  await eventually(() => fetch(`http://127.0.0.1:${port}/status`));
  session = `/${(await command("POST", "", { capabilities: { alwaysMatch } })).sessionId}`;
  return command;
}

/** Runs in the frame. A request is listed once its answer is all there, and a bridge's frame holds the lock until its login is over. */
async function hasAnswer() {
  if (!performance.getEntriesByType("resource").some(({ name }) => name.includes("/user-info"))) return false;
  await navigator.locks.request("fedcm-button:learn", () => {});
  return true;
}

export async function webkit(t) {
  const command = await startSession(t);
  const main = await command("GET", "/window");
  const run = (code, ...args) => command("POST", "/execute/sync", { script: `return (${code})(...arguments)`, args });
  const element = (selector) => present(() => run((text) => document.querySelector(text), selector));
  const act = (type, actions) => command("POST", "/actions", { actions: [{ type, id: type, actions }] });
  const others = async () => (await command("GET", "/window/handles")).filter((handle) => handle !== main);

  const browser = {
    run,
    goto: (url) => command("POST", "/url", { url }),
    url: () => command("GET", "/url"),
    async open(url) {
      await browser.goto(url);
      await element("fedcm-button:defined");
    },
    async click(selector = "fedcm-button") {
      const move = { type: "pointerMove", origin: await element(selector), x: 0, y: 0 };
      await act("pointer", [move, { type: "pointerDown", button: 0 }, { type: "pointerUp", button: 0 }]);
    },
    clickAt: ({ x, y }) =>
      act("pointer", [
        { type: "pointerMove", x, y },
        { type: "pointerDown", button: 0 },
        { type: "pointerUp", button: 0 },
      ]),
    /** Takes the pointer off the button. */
    rest: () => act("pointer", [{ type: "pointerMove", x: 600, y: 400 }]),
    press: (value) =>
      act("key", [
        { type: "keyDown", value },
        { type: "keyUp", value },
      ]),
    async holding(value, work) {
      await act("key", [{ type: "keyDown", value }]);
      await work();
      await act("key", [{ type: "keyUp", value }]);
    },
    events: () => run(() => window.events),

    /** Does `work` in the popup, and waits until that has closed. */
    async inPopup(work) {
      await command("POST", "/window", { handle: await present(async () => (await others())[0]) });
      await work();
      await becomes(others, []);
      await command("POST", "/window", { handle: main });
    },
    /** A click that closes its window may get no answer. */
    choose: () =>
      element("[name=account_id][aria-disabled=false]").then(() => browser.click("[name=account_id]").catch(() => {})),
    openTab: async () => command("POST", "/window", await command("POST", "/window/new", { type: "tab" })),
    async inOtherTab(work) {
      await browser.openTab();
      await work();
      await browser.closeWindow();
      await command("POST", "/window", { handle: main });
    },
    windows: async () => (await others()).length,
    closeWindow: () => command("DELETE", "/window"),
    element,

    /** The label in the element's frame, or in a bare one. */
    face: (index) => browser.inFrame(faceText, index),
    /** Calls `code` in that frame, with its element. */
    async inFrame(code, index = 0) {
      const id = await present(() =>
        run((at) => {
          const root = document.querySelectorAll("fedcm-button")[at]?.shadowRoot;
          return root ? root.querySelector("div:not([inert]) iframe") : document.querySelector("iframe");
        }, index),
      );
      await command("POST", "/frame", { id });
      try {
        return await run(code, await element("fedcm-personalized-button"));
      } finally {
        await command("POST", "/frame", { id: null });
      }
    },
    /**
     * As a Visitor's in Chromium. WebDriver cannot run a script ahead of a window's own, so the frame's first request is
     * waited for by other means, and the page's first timers only if it begins with `ACTIVITY`.
     */
    async frameIdle() {
      await present(() => browser.inFrame(hasAnswer));
      await run(watchActivity);
      await browser.inFrame(watchActivity);
      return untilFrameIdle(run, browser.inFrame);
    },
    screenshot: async () => PNG.sync.read(Buffer.from(await command("GET", "/screenshot"), "base64")),
  };
  return browser;
}
