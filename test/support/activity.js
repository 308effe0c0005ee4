// To show that something does not happen, a test waits until the page has nothing left to do, and reads what it did.
import { present } from "./wait.js";

/** Runs in a window, before its own scripts. It notes the work that they begin, as `window.activity`. */
export function watchActivity() {
  if (window.activity) return;
  const calls = { dialogs: [], windows: 0, navigations: [] };
  const [promises, timers, intervals, popups] = [new Set(), new Set(), new Set(), []];
  const nativeTimeout = window.setTimeout.bind(window);

  function wrap(owner, name, around) {
    const original = owner?.[name];
    if (!original) return;
    owner[name] = function (...args) {
      return around((...passed) => original.apply(this ?? window, passed), ...args);
    };
  }

  wrap(window, "setTimeout", (set, work, delay = 0, ...rest) => {
    const id = set((...args) => (timers.delete(id), work(...args)), delay, ...rest);
    // WebKit's driver times each of its scripts with a long one.
    if (delay < 15_000) timers.add(id);
    return id;
  });
  wrap(window, "setInterval", (set, ...args) => {
    const id = set(...args);
    intervals.add(id);
    return id;
  });
  for (const name of ["clearTimeout", "clearInterval"])
    wrap(window, name, (clear, id) => (timers.delete(id), intervals.delete(id), clear(id)));

  for (const [owner, name] of [
    [window, "fetch"],
    [window.Response?.prototype, "json"],
    [window.IdentityProvider, "getUserInfo"],
    [navigator.locks, "request"],
    [navigator.login, "setStatus"],
    [document, "hasStorageAccess"],
  ]) {
    wrap(owner, name, (call, ...args) => {
      const promise = call(...args);
      promises.add(promise);
      return promise.finally(() => promises.delete(promise));
    });
  }

  // A dialog and a popup wait for the visitor, so they are noted and not waited for.
  wrap(navigator.credentials, "get", (get, ...args) => {
    const index = calls.dialogs.push("open") - 1;
    return get(...args).finally(() => (calls.dialogs[index] = "ended"));
  });
  wrap(window, "open", (open, ...args) => {
    calls.windows++;
    popups.push(open(...args));
    return popups.at(-1);
  });
  window.navigation?.addEventListener("navigate", ({ destination }) => calls.navigations.push(destination.url));

  // No other listener hears a marker.
  addEventListener("message", (event) => {
    if (event.data !== "activity:marker") return;
    event.stopImmediatePropagation();
    event.ports[0].postMessage("");
  });

  // An interval may go on for as long as there is a popup to poll.
  const isBusy = () =>
    promises.size || timers.size || (intervals.size && !popups.some((each) => each?.closed === false));

  window.activity = {
    /** The calls so far, or nothing while work is under way. */
    async callsIfIdle() {
      if (isBusy()) return undefined;
      // Observers of size and visibility report after a drawing. A frame or a tab that is out of view gets none.
      if (window.top === window && !document.hidden)
        for (let n = 0; n < 2; n++) await new Promise(requestAnimationFrame);
      await new Promise((resolve) => nativeTimeout(resolve));
      return isBusy() ? undefined : calls;
    },
    /** Messages keep their order, so once this marker is answered, `target` has handled all that this window sent it. */
    async reach(target) {
      // A marker can go unanswered while a popup opens. A later one proves as much.
      for (let tries = 0; tries < 15; tries++) {
        const { port1, port2 } = new MessageChannel();
        target.postMessage("activity:marker", "*", [port2]);
        const isAnswered = await new Promise((resolve) => {
          port1.onmessage = () => resolve(true);
          nativeTimeout(() => resolve(false), 1000);
        });
        if (isAnswered) return;
      }
      throw new Error("The other window does not answer. Is it watched?");
    },
  };
}

/** For a page in a browser that cannot add a script of its own. */
export const ACTIVITY = `<script>(${watchActivity})()</script>`;

/**
 * Waits until a window has no timer to run and no request to hear back from, so that only the visitor or a message can
 * make it do more. `run` calls a function there. Resolves with the dialogs, windows and navigations that it has asked for.
 */
export const untilIdle = (run) => present(() => run(() => window.activity.callsIfIdle()));

/** Runs in a page, and posts a marker to an iframe: by default the first button's, or else a bare one. */
export function reachFrame(iframe) {
  iframe ??= (document.querySelector("fedcm-button")?.shadowRoot ?? document).querySelector("iframe");
  return window.activity.reach(iframe.contentWindow);
}

/**
 * Waits until the frame has drawn the provider's answer, and neither it nor the page has work or a message left. Two
 * rounds, because each replies to the other. With `isAnswerHeld`, the frame's own work is not waited for.
 */
export async function untilFrameIdle(inPage, inFrame, { reach = () => inPage(reachFrame), isAnswerHeld } = {}) {
  await untilIdle(inPage);
  await present(() => inFrame(() => !!customElements.get("fedcm-personalized-button")));
  let calls;
  for (let round = 0; round < 2; round++) {
    await reach();
    if (!isAnswerHeld) await untilIdle(inFrame);
    await inFrame(() => window.activity.reach(parent));
    calls = await untilIdle(inPage);
  }
  return calls;
}

/** Runs in a frame that is in view, with its element. A picture that is decoded shows from the next drawing on. */
export async function picturesDrawn({ shadowRoot }) {
  await Promise.all([...shadowRoot.querySelectorAll("img")].map((img) => img.decode()));
  for (let n = 0; n < 2; n++) await new Promise(requestAnimationFrame);
}
