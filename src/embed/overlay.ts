import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import type { FaceState } from "../common/look/face.js";
import { CLICK, FOCUS, HELLO, messageFrom, READY, UPDATE } from "../common/protocol/messages.js";
import { FRAME_PATH } from "../common/protocol/routes.js";
import { webUrl } from "../common/web-url.js";
import { create, queryOf } from "./dom.js";
import type { Host } from "./host.js";
import { lookUpClient } from "./registration.js";

export interface Overlay {
  layer: HTMLElement;
  /** Shows the frame of this client, or none. */
  load(clientId: string | null): void;
  update(face: FaceState, title: string): void;
  send(type: string): void;
  focus(options?: FocusOptions): void;
}

let queue: Promise<unknown> = Promise.resolve();

/** Inserting an iframe is the dearest thing that a button does. One at a time, many buttons make no long task. */
function inTaskOfItsOwn(work: () => void): void {
  queue = queue.then(() => new Promise((resolve) => setTimeout(resolve))).then(work);
}

/** The provider's frame, laid over the generic `button`, and the messages to and from it. */
export function createOverlay(host: Host, button: HTMLButtonElement, settings: EmbedSettings): Overlay {
  const frameUrl = settings.base + FRAME_PATH;
  const slot = create("slot", { name: "frame", hidden: true });
  const layer = create("div", { inert: true }, slot);
  let frame: HTMLIFrameElement | undefined;
  let loadedClient: string | null = null;
  let listening: AbortController | undefined;
  let ready = false;
  let face: FaceState;

  const send = (type: string, data?: object): void => {
    if (ready) frame!.contentWindow?.postMessage({ type, ...data }, settings.origin);
  };

  function focus(how?: FocusOptions): void {
    (button.inert ? frame! : button).focus(how);
    if (button.inert) send(FOCUS);
  }

  /** Makes the frame, or else the generic button, the one that is seen and focused. */
  function swap(): void {
    // A swap between press and release would lose the click.
    if (ready && button.matches(":active")) return void setTimeout(swap, 100);
    const hadFocus = host.shadowRoot!.activeElement;
    layer.inert = !ready;
    button.inert = ready;
    if (hadFocus) focus({ preventScroll: true });
  }

  /** The look and language for the frame. It cannot see the page's color scheme, so `auto` is settled here. */
  function appearance(): object {
    const { look, locale } = face;
    const pageTheme = (): string => (/\(2\d\d/.test(getComputedStyle(layer).color) ? "dark" : "light");
    return { ...look, theme: look.theme === "auto" ? pageTheme() : look.theme, locale };
  }

  function sendUpdate(): void {
    if (!ready) return;
    const { disabled, busy } = face;
    send(UPDATE, {
      options: { ...appearance(), disabled, busy, loginHint: host.loginHint, domainHint: host.domainHint },
    });
  }
  layer.ontransitionend = sendUpdate;
  // A hidden element has no transitions, so look again when it is shown.
  new ResizeObserver(sendUpdate).observe(layer);

  /** The iframe that the site rendered as a child, if it is this client's. */
  function serverRendered(clientId: string | null): HTMLIFrameElement | undefined {
    const child = slot.assignedElements()[0] as HTMLIFrameElement | undefined;
    const url = webUrl(child?.src);
    return url?.href.startsWith(`${frameUrl}?`) && url.searchParams.get("client_id") === clientId ? child : undefined;
  }

  function load(clientId: string | null): void {
    const adopted = serverRendered(clientId);
    if (clientId === loadedClient && (adopted ? adopted === frame : slot.hidden)) return;
    loadedClient = clientId;
    listening?.abort();
    ready = false;
    swap();
    if (slot.hidden) frame?.remove();
    frame = undefined;
    slot.hidden = !adopted;
    if (!clientId) return;

    const { signal } = (listening = new AbortController());
    const current = (frame = adopted ?? create("iframe", { allow: "identity-credentials-get" }));
    if (!adopted) {
      inTaskOfItsOwn(() => {
        if (signal.aborted) return;
        current.src = frameUrl + queryOf({ client_id: clientId, ...appearance(), embed: 1 });
        layer.append(current);
      });
    }
    // An adopted frame may still be blank, where an exact origin would log an error. HELLO holds no data.
    const hello = (): void => adopted?.contentWindow?.postMessage({ type: HELLO }, "*");
    hello();

    // A refused frame fires load too. If no message follows, keep the generic button and find out why.
    const onLoad = (): void => {
      // The site can reload a frame that it rendered.
      if (adopted) ready = false;
      hello();
      setTimeout(() => ready || signal.aborted || (swap(), lookUpClient(settings, clientId)), 500);
    };
    const onMessage = (event: MessageEvent): void => {
      const { type } = messageFrom(event, current.contentWindow, settings.origin);
      if (type === CLICK) host.click();
      if (type === READY) {
        ready = true;
        sendUpdate();
        swap();
      }
    };
    current.addEventListener("load", onLoad, { signal });
    addEventListener("message", onMessage, { signal });
  }

  function update(latest: FaceState, title: string): void {
    face = latest;
    if (frame) {
      frame.title = title;
      frame.tabIndex = face.disabled ? -1 : 0;
    }
    sendUpdate();
  }

  return { layer, load, update, send, focus };
}
