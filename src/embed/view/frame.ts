import type { EmbedSettings } from "../../common/protocol/embed-settings.js";
import { AUTO_SIGN_IN, CLICK, HELLO, messageFrom, READY } from "../../common/protocol/messages.js";
import { lookUpClient } from "../registration.js";
import { SUPPORTS_BRIDGE } from "../variant.js";

/** A frame that has loaded and then stays silent for this long was probably refused. */
const SILENCE_MS = 500;

/** The messages whose frame has been found. */
const claimed = new WeakSet<MessageEvent>();

/** The providers whose frame has said that it gets no cookies on this page. */
const withoutCookies = new WeakSet<EmbedSettings>();

export const frameGetsCookies = (settings: EmbedSettings): boolean => !withoutCookies.has(settings);

/** One iframe of the provider's frame. */
export interface Frame {
  iframe: HTMLIFrameElement;
  clientId: string;
  /** The site rendered the iframe itself, and may reload it. */
  adopted: boolean;
  ready: boolean;
  controller: AbortController;
}

/** Keeps `frame.ready` up to date, until its controller is aborted. */
export function listenTo(frame: Frame, host: HTMLElement, settings: EmbedSettings, onReadyChange: () => void): void {
  const { iframe, clientId, adopted } = frame;
  const { signal } = frame.controller;

  /** An adopted frame speaks only when asked. It may still be blank, where an exact origin would log an error. */
  function greet(): void {
    if (!adopted) return;
    frame.ready = false;
    iframe.contentWindow?.postMessage({ type: HELLO }, "*");
  }

  function onLoad(): void {
    greet();
    if (frame.ready) return;
    // A refused frame fires load too. The look-up tells the developer why it was refused.
    setTimeout(() => {
      if (frame.ready || signal.aborted) return;
      onReadyChange();
      void lookUpClient(settings, clientId);
    }, SILENCE_MS);
  }

  function onMessage(event: MessageEvent): void {
    // Asking a still blank iframe for its window builds a JavaScript context, so it is not asked without need.
    if (event.origin !== settings.origin || claimed.has(event)) return;
    const { type, getsCookies } = messageFrom(event, iframe.contentWindow, settings.origin);
    if (type) claimed.add(event);
    if (type === READY) {
      if (SUPPORTS_BRIDGE && getsCookies === false) withoutCookies.add(settings);
      frame.ready = true;
      onReadyChange();
    }
    // Only assistive technology reaches the frame's own button.
    if (type === CLICK) host.click();
    if (SUPPORTS_BRIDGE && type === AUTO_SIGN_IN) host.dispatchEvent(new Event(AUTO_SIGN_IN));
  }

  iframe.addEventListener("load", onLoad, { signal });
  addEventListener("message", onMessage, { signal });
  greet();
}
