import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import { messageFrom, OPENED, RESULT } from "../common/protocol/messages.js";
import { POPUP_PATH } from "../common/protocol/routes.js";
import { queryOf } from "../common/web-url.js";
import { asText } from "./dom.js";
import { providerError, type CredentialDetail, type SignInRequest } from "./request.js";

const WIDTH = 460;
const HEIGHT = 640;

let popup: Window | null | undefined;

/** Brings an open popup back from behind the page. */
export const focusPopup = (): void => popup?.focus();

/**
 * Signs in through the provider's popup. Resolves with nothing if the popup is blocked or cut off from this page,
 * and rejects with nothing if the visitor closes it. The caller aborts `signal` when the flow is over.
 */
export function viaPopup(
  settings: EmbedSettings,
  request: SignInRequest,
  locale: string,
  signal: AbortSignal,
): Promise<CredentialDetail | void> {
  const query = queryOf({
    client_id: request.clientId,
    origin: location.origin,
    context: request.context,
    locale,
    login_hint: request.loginHint,
    domain_hint: request.domainHint,
    fields: request.fields,
    params: asText(request.params),
  });
  const place = `left=${screenX + outerWidth / 2 - WIDTH / 2},top=${screenY + outerHeight / 2 - HEIGHT / 2}`;
  const opened = (popup = open(settings.base + POPUP_PATH + query, "", `${place},width=${WIDTH},height=${HEIGHT}`));

  return new Promise((resolve, reject) => {
    if (!opened) return resolve();
    // Cross-Origin-Opener-Policy makes a popup look closed as soon as its first page arrives. So only a popup that
    // has been heard from can have been closed by the visitor.
    let linked = false;
    let closedTicks = 0;
    // A popup's last message can arrive after it has closed, so wait a few ticks for it.
    const watch = setInterval(() => opened.closed && ++closedTicks > 2 && (linked ? reject() : resolve()), 100);

    const onMessage = (event: MessageEvent): void => {
      const { type, token, error } = messageFrom(event, opened, settings.origin);
      if (type === OPENED) linked = true;
      if (type !== RESULT) return;
      if (!error)
        return resolve(token == null ? undefined : { token: token as string, via: "popup", isAutoSelected: false });
      // An error stays on show for the visitor to read.
      popup = null;
      reject(providerError(error.code, error.url));
    };
    addEventListener("message", onMessage, { signal });
    signal.addEventListener("abort", () => {
      clearInterval(watch);
      popup?.close();
      popup = null;
      reject();
    });
  });
}
