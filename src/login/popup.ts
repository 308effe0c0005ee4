// The script of the provider's popup. The server puts what it has checked in the script element's `data-step`.
import { CONTINUATION_KEY } from "../common/protocol/continuation.js";
import { OPENED, RESULT } from "../common/protocol/messages.js";
import type { PopupStep } from "../common/protocol/popup-step.js";
import { guardChooser } from "./click-guard.js";

const { origin, result, login, continuation } = JSON.parse(document.currentScript!.dataset.step!) as PopupStep;
const site = window.opener as Window | null;

function tellSite(message: object): void {
  if (origin) site?.postMessage(message, origin);
}

/** A login page with an opener policy would cut this window off, and the site would take that for a cancel. */
async function goToLogin(url: string): Promise<void> {
  const response = await fetch(url, { method: "HEAD", signal: AbortSignal.timeout(3000) }).catch(() => undefined);
  if (response?.ok && response.headers.get("Cross-Origin-Opener-Policy")?.includes("same-origin"))
    tellSite({ type: RESULT });
  else location.replace(url);
}

tellSite(result ? { type: RESULT, ...result } : { type: OPENED });

// Cut off from the site, this window can deliver nothing. The site's page takes another path.
if (!site) close();
else if (login) void goToLogin(login);
else if (continuation) {
  sessionStorage.setItem(CONTINUATION_KEY, JSON.stringify(continuation));
  location.replace(continuation.url);
}

// The site closes the popup when it has the token. This is for a site that has navigated away.
if (result && "token" in result) setTimeout(() => close(), 1000);

addEventListener("click", (event) => {
  const { id, href } = event.target as HTMLAnchorElement;
  if (id === "cancel") close();
  if (id === "another") {
    event.preventDefault();
    void goToLogin(href);
  }
});

guardChooser();
