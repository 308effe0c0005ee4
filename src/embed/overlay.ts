import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import type { FaceState } from "../common/look/face.js";
import { CLICK, HELLO, messageFrom, READY, UPDATE } from "../common/protocol/messages.js";
import { FRAME_PATH } from "../common/protocol/routes.js";
import { queryOf } from "../common/web-url.js";
import { create } from "./dom.js";
import type { Host } from "./host.js";
import { lookUpClient } from "./registration.js";

export interface Overlay {
  layer: HTMLElement;
  /** Shows the frame of this client, or none. */
  load(clientId: string | null): void;
  update(face: FaceState, title: string): void;
  sendUpdate(): void;
  send(type: string): void;
}

const PAINT_MS = 50;

let queue: Promise<unknown> = Promise.resolve();

/** Inserting an iframe is the dearest thing that a button does. One at a time, many buttons make no long task. */
function inTaskOfItsOwn(work: () => void): void {
  queue = queue.then(() => new Promise((resolve) => setTimeout(resolve))).then(work);
}

/** The provider's frame, shown through the generic `button`, and the messages to and from it. */
export function createOverlay(host: Host, button: HTMLButtonElement, settings: EmbedSettings): Overlay {
  const frameUrl = settings.base + FRAME_PATH;
  const slot = create("slot", { name: "frame", hidden: true });
  const layer = create("div", { inert: true }, slot);
  let frame: HTMLIFrameElement | undefined;
  let loadedClient: string | null | undefined;
  let listening: AbortController | undefined;
  /** The frame's window, once it has said that it is ready. */
  let ready: Window | null | undefined;
  let face: FaceState;

  const send = (type: string, options?: object): void => ready?.postMessage({ type, options }, settings.origin);

  /** The look and language for the frame. It cannot see the page's color scheme or CSS, so both are settled here. */
  function appearance(): object {
    const { look, locale } = face;
    const { color, borderRadius } = getComputedStyle(button);
    const pageTheme = /\(2\d\d/.test(color) ? "dark" : "light";
    return { ...look, theme: look.theme === "auto" ? pageTheme : look.theme, locale, borderRadius };
  }

  function sendUpdate(): void {
    const { loginHint, domainHint } = host;
    if (ready) send(UPDATE, { ...appearance(), disabled: face.disabled, busy: face.busy, loginHint, domainHint });
  }
  layer.ontransitionend = sendUpdate;

  /** Not with `:has()` in the stylesheet, for which WebKit leaves the button's children as they were. */
  function swap(): void {
    layer.inert = !ready;
    button.id = ready ? "glass" : "";
  }

  /** The iframe that the site rendered as a child, if it is this client's. */
  function serverRendered(clientId: string | null): HTMLIFrameElement | undefined {
    const child = slot.assignedElements()[0] as HTMLIFrameElement | undefined;
    const isOurs =
      child?.src?.startsWith(`${frameUrl}?`) && new URL(child.src).searchParams.get("client_id") === clientId;
    return isOurs ? child : undefined;
  }

  function load(clientId: string | null): void {
    const adopted = serverRendered(clientId);
    if (clientId === loadedClient && (adopted ? adopted === frame : slot.hidden)) return;
    loadedClient = clientId;
    listening?.abort();
    ready = null;
    swap();
    if (slot.hidden) frame?.remove();
    frame = undefined;
    slot.hidden = !adopted;
    if (!clientId) return;

    const { signal } = (listening = new AbortController());
    const current = (frame = adopted ?? create("iframe", { allow: "identity-credentials-get" }));
    current.tabIndex = -1;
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
      if (adopted) {
        ready = null;
        swap();
      }
      hello();
      setTimeout(() => ready || signal.aborted || lookUpClient(settings, clientId), 500);
    };
    const onMessage = (event: MessageEvent): void => {
      const { type } = messageFrom(event, current.contentWindow, settings.origin);
      // Only assistive technology reaches the frame's own button.
      if (type === CLICK) host.click();
      if (type === READY) {
        ready = current.contentWindow;
        sendUpdate();
        // A frame needs a moment to paint.
        setTimeout(swap, PAINT_MS);
      }
    };
    current.addEventListener("load", onLoad, { signal });
    addEventListener("message", onMessage, { signal });
  }

  function update(latest: FaceState, title: string): void {
    face = latest;
    if (frame) frame.title = title;
    sendUpdate();
  }

  return { layer, load, update, sendUpdate, send };
}
