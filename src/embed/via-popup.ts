import { messageFrom, OPENED, RESULT } from "../common/protocol/messages.js";
import { POPUP_PATH } from "../common/protocol/routes.js";
import { queryOf } from "../common/web-url.js";
import { asText } from "./dom.js";
import type { Attempt } from "./host.js";
import { credentialOf, providerError, type CredentialDetail, type SignInRequest } from "./request.js";

const WIDTH = 460;
const HEIGHT = 640;
const POLL_MS = 100;
/** A popup's last message can arrive after it has closed. */
const POLLS_FOR_LAST_MESSAGE = 2;

let popup: Window | null = null;

/** Brings an open popup back from behind the page. */
export const focusPopup = (): void => popup?.focus();

function popupUrl([host, settings]: Attempt, request: SignInRequest, locale: string): string {
  const query = queryOf({
    client_id: request.clientId,
    origin: location.origin,
    context: host.context,
    locale,
    login_hint: request.loginHint,
    domain_hint: request.domainHint,
    fields: request.fields,
    params: asText(request.params),
  });
  return settings.base + POPUP_PATH + query;
}

/** A browser allows a popup only just after the click. So while a nonce is on its way, the popup waits with no page. */
async function openPopup(attempt: Attempt, request: SignInRequest, locale: string): Promise<Window | null> {
  const [{ getNonce }, , signal] = attempt;
  const left = screenX + (outerWidth - WIDTH) / 2;
  const top = screenY + (outerHeight - HEIGHT) / 2;
  const opened = open(
    getNonce ? "" : popupUrl(attempt, request, locale),
    "",
    `left=${left},top=${top},width=${WIDTH},height=${HEIGHT}`,
  );
  if (!opened) return null;
  popup = opened;
  signal.addEventListener("abort", () => {
    popup?.close();
    popup = null;
  });
  await request.withNonce();
  if (!getNonce) return opened;
  if (opened.closed) throw new Error();
  opened.location.href = popupUrl(attempt, request, locale);
  return opened;
}

/**
 * Signs in through the provider's popup. Resolves with nothing if the popup is blocked or cut off from this page,
 * and rejects with nothing if the visitor closes it. The caller aborts `signal` when the flow is over.
 */
export async function viaPopup(
  attempt: Attempt,
  request: SignInRequest,
  locale: string,
): Promise<CredentialDetail | undefined> {
  const [, settings, signal] = attempt;
  const opened = await openPopup(attempt, request, locale);
  if (!opened) return undefined;

  const token = await new Promise((resolve, reject) => {
    // Cross-Origin-Opener-Policy makes a popup look closed as soon as its first page arrives. So only a popup that
    // has been heard from can have been closed by the visitor.
    let wasHeard = false;
    let pollsSinceClosed = 0;
    // A window has no event for its closing.
    const timer = setInterval(() => {
      if (!opened.closed || ++pollsSinceClosed <= POLLS_FOR_LAST_MESSAGE) return;
      if (wasHeard) reject();
      else resolve(undefined);
    }, POLL_MS);

    function onMessage(event: MessageEvent): void {
      const { type, token, error } = messageFrom(event, opened, settings.origin);
      if (type === OPENED) wasHeard = true;
      if (type !== RESULT) return;
      if (error) {
        // The popup stays open, for the visitor to read the error.
        popup = null;
        reject(providerError(error.code, error.url));
      } else {
        resolve(token);
      }
    }
    addEventListener("message", onMessage, { signal });
    signal.addEventListener("abort", () => {
      clearInterval(timer);
      reject();
    });
  });
  return token === undefined ? undefined : credentialOf(request, token, "popup");
}
