// The provider's popup, for browsers without FedCM.
import { messageFrom, OPENED, RESULT } from "../../common/protocol/messages.js";
import { POPUP_PATH } from "../../common/protocol/routes.js";
import { queryOf } from "../../common/web-url.js";
import { asText } from "../dom.js";
import type { Attempt } from "./attempt.js";
import { DISMISSED, failure, UNAVAILABLE, type Outcome } from "./outcome.js";
import { credentialOutcome, providerError } from "./request.js";

const WIDTH = 460;
const HEIGHT = 640;
const POLL_MS = 100;
/** A popup's last message can arrive after it has closed. */
const POLLS_FOR_LAST_MESSAGE = 2;

let openPopup: Window | null = null;

/** Brings an open popup back from behind the page. */
export const focusPopup = (): void => openPopup?.focus();

async function popupUrl({ host, settings, locale, request }: Attempt): Promise<string> {
  const { clientId, loginHint, domainHint, fields, params } = request();
  const query = queryOf({
    client_id: clientId,
    origin: location.origin,
    context: host.context,
    locale,
    login_hint: loginHint,
    domain_hint: domainHint,
    fields,
    params: asText(await params()),
  });
  return settings.base + POPUP_PATH + query;
}

/** Waits for the popup's result, or for its closing. */
function waitFor(popup: Window, attempt: Attempt): Promise<Outcome> {
  const { settings, signal, request } = attempt;
  return new Promise((resolve) => {
    // Cross-Origin-Opener-Policy makes a popup look closed as soon as its first page arrives. So only a popup that
    // has been heard from can have been closed by the visitor.
    let wasHeard = false;
    let pollsSinceClosed = 0;
    // A window has no event for its closing.
    const timer = setInterval(() => {
      if (popup.closed && ++pollsSinceClosed > POLLS_FOR_LAST_MESSAGE) resolve(wasHeard ? DISMISSED : UNAVAILABLE);
    }, POLL_MS);

    function onMessage(event: MessageEvent): void {
      const { type, token, error } = messageFrom(event, popup, settings.origin);
      if (type === OPENED) wasHeard = true;
      if (type !== RESULT) return;
      if (error) {
        // The popup stays open, for the visitor to read the error.
        openPopup = null;
        resolve(failure(providerError(error.code, error.url)));
      } else if (token === undefined) {
        resolve(UNAVAILABLE);
      } else {
        const credential = { token: token as string, via: "popup", isAutoSelected: false } as const;
        resolve(
          request()
            .params()
            .then((params) => credentialOutcome(attempt, credential, params)),
        );
      }
    }
    addEventListener("message", onMessage, { signal });
    signal.addEventListener("abort", () => {
      clearInterval(timer);
      resolve(DISMISSED);
    });
  });
}

export async function viaPopup(attempt: Attempt): Promise<Outcome> {
  const { getNonce } = attempt.host;
  const left = screenX + (outerWidth - WIDTH) / 2;
  const top = screenY + (outerHeight - HEIGHT) / 2;
  // A browser allows a popup only just after the click. So while a nonce is on its way, the popup waits with no page.
  const firstUrl = getNonce ? "" : await popupUrl(attempt);
  const popup = (openPopup = open(firstUrl, "", `left=${left},top=${top},width=${WIDTH},height=${HEIGHT}`));
  if (!popup) return UNAVAILABLE;
  attempt.signal.addEventListener("abort", () => {
    openPopup?.close();
    openPopup = null;
  });
  if (getNonce) {
    const url = await popupUrl(attempt);
    if (popup.closed) return DISMISSED;
    popup.location.href = url;
  }
  return waitFor(popup, attempt);
}
