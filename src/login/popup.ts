// The script of the provider's popup. The server puts what it has checked in the script element's `data-step`.
import { CONTINUATION_KEY } from "../common/continuation.js";
import { OPENED, RESULT } from "../common/messages.js";
import type { PopupStep } from "../common/popup-step.js";

const { origin, result, continuation } = JSON.parse(document.currentScript!.dataset.step!) as PopupStep;
const site = window.opener as Window | null;

// Cut off from the site, this window can deliver nothing. The site's page takes another path.
if (!site) close();
else if (origin) site.postMessage(result ? { type: RESULT, ...result } : { type: OPENED }, origin);

if (site && continuation) {
  sessionStorage.setItem(CONTINUATION_KEY, JSON.stringify(continuation));
  location.replace(continuation.url);
}

// The site closes the popup when it has the token. This is for a site that has navigated away.
if (result && "token" in result) setTimeout(() => close(), 1000);

addEventListener("click", ({ target }) => {
  if ((target as Element).id === "cancel") close();
});

// A double click must not ask for two tokens.
let submitted = false;
addEventListener("pageshow", () => (submitted = false));
addEventListener("submit", (event) => {
  if (submitted) event.preventDefault();
  submitted = true;
});
