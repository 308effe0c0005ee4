import type { ButtonState } from "../../common/look/button-state.js";
import type { EmbedSettings } from "../../common/protocol/embed-settings.js";
import { RECORD_CLICK, REFRESH, UPDATE } from "../../common/protocol/messages.js";
import { FRAME_PATH } from "../../common/protocol/routes.js";
import { queryOf } from "../../common/web-url.js";
import { appearanceOf } from "./appearance.js";
import { create } from "../dom.js";
import { listenTo, type Frame } from "./frame.js";
import type { GenericButton } from "./generic-button.js";
import type { Host } from "../host.js";
import { inTaskOfItsOwn } from "../tasks.js";
import { SUPPORTS_BRIDGE } from "../variant.js";

/** What the frame must know of its element. */
export interface FrameState {
  buttonState: ButtonState;
  title: string;
  /** A click will lead to the site's login with no choice of account. */
  skipsChooser: boolean;
  /** On a bridge: whether the element would press the site's control now, if the frame told it to. */
  mayAutoSignIn?(): boolean;
}

export interface Overlay {
  layer: HTMLElement;
  /** Shows the frame of this client, or none. */
  load(clientId: string | null): void;
  /** Tells the frame how to look. Without a state, only the page's styles have changed. */
  update(state?: FrameState): void;
  send(type: string): void;
  /** On a bridge. Rejects if there is no frame, or once it has turned out not to run. */
  whenReady?(): Promise<void>;
}

/** A frame made here says that it is ready before it has painted, so the generic button stays under it for this long. */
const PAINT_MS = 200;

/** How long the generic button does without its logo, since the frame brings one and drawing it twice is slow. */
const LOGO_WAIT_MS = 500;

/** The provider's frame, shown through the generic button. */
export function createOverlay(host: Host, { button, drawLogo }: GenericButton, settings: EmbedSettings): Overlay {
  const frameUrl = settings.base + FRAME_PATH;
  const slot = create("slot", { name: "frame", hidden: true });
  // The stylesheet gives the layer a transition for each style of the page that the frame must follow.
  const layer = create("div", { inert: true, hidden: true, ontransitionend: () => update() }, slot);
  let wantedClient: string | null = null;
  let frame: Frame | undefined;
  let state: FrameState;
  /** A frame asks who is there before it is ready, so it must still hear of a change that comes in between. */
  let isRefreshOwed: boolean | undefined;
  let isLoading = false;
  const waiting: (() => void)[] = [];
  let timer: ReturnType<typeof setTimeout> | undefined;

  function send(type: string, options?: object): void {
    if (type === REFRESH) isRefreshOwed = !frame?.ready;
    // With this, Chromium tells the frame whether the visitor has just acted on this page.
    const delivery = {
      targetOrigin: settings.origin,
      ...(SUPPORTS_BRIDGE && { includeUserActivation: type === RECORD_CLICK }),
    };
    if (frame?.ready) frame.iframe.contentWindow?.postMessage({ type, options }, delivery);
  }

  function update(newState?: FrameState): void {
    state = newState ?? state;
    if (!frame) return;
    const { buttonState, title, skipsChooser } = state;
    const { disabled, busy } = buttonState;
    // The site's own iframe is not ours to write on.
    const holder = frame.adopted ? slot : frame.iframe;
    // Past a disabled button, the element would delegate its focus to the iframe.
    if (newState) Object.assign(holder, { title, inert: disabled, tabIndex: -1 });
    if (!frame.ready) return;
    const { loginHint, domainHint } = host;
    const { borderRadius } = getComputedStyle(button);
    send(UPDATE, {
      ...appearanceOf(button, buttonState),
      borderRadius,
      disabled,
      busy,
      loginHint,
      domainHint,
      skipsChooser,
      ...(SUPPORTS_BRIDGE && { mayAutoSignIn: state.mayAutoSignIn!() }),
      hasFocus: button.matches(":focus"),
    });
  }

  /**
   * Makes the button transparent, so that the frame shows through it.
   * Not with `:has()` in the stylesheet, for which WebKit leaves the button's children as they were.
   */
  function showIfReady(): void {
    clearTimeout(timer);
    layer.inert = !frame?.ready;
    button.dataset.frame = frame?.ready ? "shown" : "none";
    if (!frame?.ready) drawLogo();
  }

  function showLater(delayMs: number): void {
    clearTimeout(timer);
    timer = setTimeout(showIfReady, delayMs);
  }

  function setLoading(value: boolean): void {
    isLoading = value;
    if (!isLoading) for (const wake of waiting.splice(0)) wake();
  }

  async function whenReady(): Promise<void> {
    if (isLoading) await new Promise<void>((resolve) => waiting.push(resolve));
    if (!frame?.ready) throw new Error("No frame.");
  }

  function onReadyChange(): void {
    if (SUPPORTS_BRIDGE) setLoading(false);
    update();
    if (isRefreshOwed) send(REFRESH);
    if (frame!.ready) layer.hidden = layer.inert = false;
    showLater(frame!.adopted ? 0 : PAINT_MS);
  }

  /** The iframe among the element's children, if it is this client's. */
  function renderedBySite(clientId: string | null): HTMLIFrameElement | undefined {
    const [child] = slot.assignedElements() as HTMLIFrameElement[];
    const isOurs =
      child?.src?.startsWith(`${frameUrl}?`) && new URL(child.src).searchParams.get("client_id") === clientId;
    return isOurs ? child : undefined;
  }

  function attach(iframe: HTMLIFrameElement, clientId: string, adopted: boolean): void {
    frame = { iframe, clientId, adopted, ready: false, controller: new AbortController() };
    update(state);
    listenTo(frame, host, settings, onReadyChange);
  }

  function insertWanted(): void {
    if (frame || !wantedClient) return;
    const src = frameUrl + queryOf({ client_id: wantedClient, ...appearanceOf(button, state.buttonState), embed: 1 });
    // The referrer tells the server that it is refusing this page, so that the refusal is not cached.
    const iframe = create("iframe", { allow: "identity-credentials-get", referrerPolicy: "origin", src });
    attach(iframe, wantedClient, false);
    layer.append(iframe);
  }

  function load(clientId: string | null): void {
    const rendered = renderedBySite(clientId);
    const adoptedNow = frame?.adopted ? frame.iframe : undefined;
    // The frame is there, or about to be inserted.
    if (clientId && wantedClient === clientId && adoptedNow === rendered) return;
    wantedClient = clientId;
    frame?.controller.abort();
    if (!adoptedNow) frame?.iframe.remove();
    frame = undefined;
    if (SUPPORTS_BRIDGE) setLoading(!!clientId);
    // Out of the layout until it is ready, a frame makes the page draw nothing while it loads.
    layer.hidden = slot.hidden = !rendered;
    if (!clientId) return showIfReady();
    layer.inert = true;
    button.dataset.frame = "loading";
    showLater(LOGO_WAIT_MS);
    if (rendered) attach(rendered, clientId, true);
    else inTaskOfItsOwn(insertWanted);
  }

  button.onfocus = button.onblur = () => update();
  return { layer, load, update, send, ...(SUPPORTS_BRIDGE && { whenReady }) };
}
