// The entry of attach.js, which puts the element beside the login control of an app that nobody edits.
// The server wraps it in a function that takes SETTINGS.
//
// 1. On any other path than the rule's, and until the rule matches one control, it does nothing.
// 2. Then it loads the element's script, and asks whether the provider is up and knows this site.
// 3. If both went well, the element stands beside the control, and hides it. Any later change to the page repeats this step.
import { warn } from "../common/log.js";
import { isSamePath, type AttachSettings } from "../common/protocol/attach-settings.js";
import { findControls } from "./find.js";
import { prepare } from "./prepare.js";
import { isTaken, placeBeside, stepAside } from "./stand-in.js";

declare const SETTINGS: AttachSettings;

/** How long an app may take to draw its control before the console says that there is none. */
const PATIENCE_MS = 5000;

const { rule } = SETTINGS;
const script = document.currentScript as HTMLScriptElement;
// A write that changes nothing has a record too.
const observer = new MutationObserver((records) => records.some(isChange) && requestUpdate());
let state: "idle" | "preparing" | "ready" = "idle";
let complaint: ReturnType<typeof setTimeout> | undefined;
let pace: "free" | "resting" | "behind" = "free";

const isChange = ({ attributeName, target, oldValue }: MutationRecord): boolean =>
  !attributeName || (target as Element).getAttribute(attributeName) !== oldValue;

/** At once, and then once a frame. An app may answer each change of ours with one of its own. */
function requestUpdate(): void {
  if (pace !== "free") return void (pace = "behind");
  pace = "resting";
  requestAnimationFrame(() => {
    const isBehind = pace === "behind";
    pace = "free";
    if (isBehind) requestUpdate();
  });
  update();
}

function complainLater(count: number): void {
  const wanted = rule.selector + (rule.text ? ` with the text "${rule.text}"` : "");
  const problem = count ? "several controls match. Add text to the rule" : "no control on show matches the rule";
  complaint ??= setTimeout(() => warn(`on ${rule.path}, ${problem}: ${wanted}`), PATIENCE_MS);
}

function update(): void {
  stepAside();
  // A second copy of this script leaves the page to the first.
  const isLoginPage = isSamePath(location.pathname, rule.path) && !isTaken();
  const controls = isLoginPage ? findControls(rule) : [];
  // Of several, the first might sign in at another provider.
  const control = controls.length === 1 ? controls[0] : undefined;
  if (isLoginPage && !control) complainLater(controls.length);
  else complaint = void clearTimeout(complaint);

  if (control && state === "idle") {
    state = "preparing";
    prepare(SETTINGS, script).then(() => {
      state = "ready";
      update();
    }, warn);
  }
  placeBeside(state === "ready" ? control : undefined, SETTINGS);
  // Those changes were this script's own.
  observer.takeRecords();
}

observer.observe(document, {
  subtree: true,
  childList: true,
  characterData: true,
  attributeOldValue: true,
  attributeFilter: ["class", "style", "hidden", "open", "href"],
});
addEventListener("resize", update);
// A stylesheet that comes late changes the control's box. Its event does not reach the window.
document.addEventListener("load", update, true);
// A router may change the path after it has drawn the page.
(window as { navigation?: EventTarget }).navigation?.addEventListener("currententrychange", update);
update();
