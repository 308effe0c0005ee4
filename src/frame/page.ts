// The served frame: connects the element to the query string and to the site's page.
import { fetchClientInfo, type ClientInfo } from "../common/protocol/client-info.js";
import { pickLocale } from "../common/labels/locale.js";
import {
  AUTO_SIGN_IN,
  CLICK,
  HELLO,
  messageFrom,
  NEAR,
  READY,
  RECORD_CLICK,
  REFRESH,
  RETURNED,
  UPDATE,
} from "../common/protocol/messages.js";
import { choose, propertyName, readLook } from "../common/look/options.js";
import { LABELS_PATH } from "../common/protocol/routes.js";
import { watchForAutoSignIn } from "./auto-sign-in.js";
import { getsCookies, recordOwnClick, recordPageClick } from "./bridge.js";
import { keepCurrent } from "./keep-current.js";
import { FedcmPersonalizedButton } from "./personalized-button.js";
import { followFocus } from "./screen-reader.js";

/** A computed `border-radius`: numbers and their units, and nothing else. */
const CORNERS = /^[\d.e+px%/ ]+$/;

const button = document.body.firstElementChild as FedcmPersonalizedButton;
const query = new URLSearchParams(location.search);
const locales = document.body.dataset.locales!.split(" ");

// frame-ancestors has already limited the parent to the client's origins. Where the browser hides which of them it
// is, the frame's messages go to the parent whatever its origin.
const [parentOrigin] = [...(location.ancestorOrigins ?? [])].filter((origin) => origin !== "null");
const tellParent = (message: object): void => parent.postMessage(message, parentOrigin ?? "*");

/** A bridge that this frame asks with its cookies. */
const asksBridge = !!button.dataset.bridge && button.hasAttribute("user-info-url");

const sayReady = async (): Promise<void> =>
  tellParent({ type: READY, ...(asksBridge && { getsCookies: await getsCookies() }) });

let embedded = query.has("embed");
let wantedLocale: string;
let clientInfo: Promise<ClientInfo | undefined> | undefined;

/** The page holds one language. Another is fetched, and the present one stays until it comes. */
async function showLocale(locale: string): Promise<void> {
  wantedLocale = locale;
  try {
    if (!button.labels![locale]) {
      const labels = (await (await fetch(`.${LABELS_PATH}/${locale}.json`)).json()) as string[];
      button.labels = { ...button.labels, [locale]: labels };
    }
    if (wantedLocale === locale) button.locale = document.documentElement.lang = locale;
  } catch {
    // The button still works in the language that it has.
  }
}

function showLook(get: (name: string) => unknown): void {
  const look = readLook(get);
  for (const [name, value] of Object.entries(look)) Object.assign(button, { [propertyName(name)]: value });
  void showLocale(pickLocale(String(get("locale") ?? ""), locales));
  // embed.js keeps its iframe light. A bare one that guesses its page wrong gets filled corners, so it guesses the
  // scheme in which they would have the button's own color.
  document.documentElement.style.colorScheme = embedded || /light|brand/.test(look.theme) ? "light" : "";
}

const navigates = (): boolean =>
  !embedded && choose("action", query.get("action"), ["navigate", "message"]) === "navigate";

/** It says where a click takes the site's page. There is none if the site handles the click. */
async function lookUpClient(): Promise<ClientInfo | undefined> {
  if (!navigates()) return;
  const info = await (clientInfo ??= fetchClientInfo(".", button.clientId!));
  if (!info) clientInfo = undefined;
  return info;
}

customElements.define("fedcm-personalized-button", FedcmPersonalizedButton);
showLook((name) => query.get(name));
button.disabled = query.has("disabled") && query.get("disabled") !== "false";
// The site may have a hint, which comes with its first update.
button.isNameHeldBack = embedded;
button.skipsChooser = navigates();

const watcher = keepCurrent(button);
const allowAutoSignIn = button.hasAttribute("data-auto-sign-in")
  ? watchForAutoSignIn(button, () => tellParent({ type: AUTO_SIGN_IN }))
  : undefined;

addEventListener("message", (event) => {
  const { type, options } = messageFrom(event, parent, parentOrigin ?? event.origin);
  if (type === HELLO) void sayReady();
  if (type === RECORD_CLICK && asksBridge) recordPageClick(button.clientId!, event);
  if (type === REFRESH) watcher.onChange();
  if (type === RETURNED) watcher.onReturn();
  if (type === NEAR) watcher.onApproach();
  if (type === UPDATE && options) {
    embedded = true;
    showLook((name) => options[name]);
    button.style.borderRadius = CORNERS.exec(String(options.borderRadius))?.[0] ?? "";
    button.isNameHeldBack = false;
    button.loginHint = String(options.loginHint ?? "");
    button.domainHint = String(options.domainHint ?? "");
    button.disabled = options.disabled === true;
    button.busy = options.busy === true;
    button.skipsChooser = options.skipsChooser === true;
    followFocus(button, options.hasFocus === true);
    allowAutoSignIn?.(options.mayAutoSignIn === true);
  }
});

for (const approach of ["pointerover", "focusin"]) {
  button.addEventListener(approach, () => {
    watcher.onApproach();
    // Looked up now, so that the click itself seldom waits.
    void lookUpClient();
  });
}

button.addEventListener("click", async () => {
  if (button.disabled) return;
  const info = await lookUpClient();
  // Browsers let a frame navigate no ancestor but the top one, which may not be the site's page.
  const leaves = info?.login && parent === top;
  // The element sends the click back if it is to be recorded.
  if (asksBridge && !embedded) recordOwnClick(button.clientId!);
  if (leaves) parent.location.href = info.login!;
  else tellParent({ type: CLICK });
});

if (embedded) void button.updateComplete.then(sayReady);
