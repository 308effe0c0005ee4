import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import { FedcmButtonError } from "./error.js";
import faceStyles from "../common/look/face.css?inline";
import type { FaceState } from "../common/look/face.js";
import { browser } from "../common/fedcm/api.js";
import { pickLocale } from "../common/labels/locale.js";
import { warn } from "../common/log.js";
import { REFRESH } from "../common/protocol/messages.js";
import { readLook, type Choice } from "../common/look/options.js";
import { ATTRIBUTES, REQUEST_ATTRIBUTES, upgradeProperties } from "./attributes.js";
import { create } from "./dom.js";
import { endFlow, endPrompt, flow, runFlow, type Attempt } from "./flow.js";
import { createGenericButton, type GenericButton } from "./generic-button.js";
import overlayStyles from "./overlay.css?inline";
import { createOverlay, type Overlay } from "./overlay.js";
import { showTabToTraps } from "./tab-key.js";
import { tryPaths } from "./paths.js";
import { lookUpClient } from "./registration.js";
import { hasActiveMode, hasFedcm, viaFedcm } from "./via-fedcm.js";
import { focusPopup } from "./via-popup.js";

/** A server has no HTMLElement, and must still be able to import this file. */
const BaseElement = (globalThis.HTMLElement ?? Object) as typeof HTMLElement;

const connected = new Set<FedcmButton>();
let styles: CSSStyleSheet | undefined;

/**
 * A sign-in button that shows a returning visitor's name and picture, without the page learning either.
 *
 * @tag fedcm-button
 * @slot frame - An iframe of the provider's frame that the site rendered itself, to load beside the script.
 * @fires {CustomEvent<CredentialDetail>} fedcm-credential - The visitor signed in.
 * @fires {CustomEvent<null>} fedcm-cancel - The dialog or popup was closed, or the browser gave no reason.
 * @fires {CustomEvent<ErrorDetail>} fedcm-error - Signing in failed for a known cause.
 */
export class FedcmButton extends BaseElement {
  static observedAttributes = ATTRIBUTES;
  /** So that a disabled fieldset disables it, and a label clicks it. */
  static formAssociated = true;

  /** The site's id at the provider. Required. @attr client-id */
  declare clientId: string | null;
  /** Sent as `params.nonce`. Not `nonce`, which browsers blank on pages with a CSP. @attr auth-nonce */
  declare authNonce: string | null;
  /** The wording of the label and of the dialog's title. @attr context */
  declare context: Choice<"context">;
  /** Offers only the account with this email or id. Matched exactly, letter case included. @attr login-hint */
  declare loginHint: string | null;
  /** Offers only accounts of this domain. @attr domain-hint */
  declare domainHint: string | null;
  /** The details to ask for, separated by commas or spaces. @attr fields */
  declare fields: string | null;
  /** A JSON object for the provider. The property also takes an object. @attr params */
  declare params: string | object | null;
  /** Lets the browser sign a returning visitor in without asking. @attr auto-select */
  declare autoSelect: boolean;
  /** Also shows the browser's passive prompt. @attr prompt */
  declare prompt: boolean;
  /** Also posts the token there, as the form field `token`, with any hidden inputs among the children. Same origin only. @attr login-uri */
  declare loginUri: string | null;
  /** The first way of signing in to try. @attr ux-mode */
  declare uxMode: "auto" | "popup" | "redirect";
  /** The site's ordinary login route, for when neither dialog nor popup works. @attr fallback-url */
  declare fallbackUrl: string | null;
  /** A labelled button, or a square with only the logo or avatar. @attr type */
  declare type: Choice<"type">;
  /** The colors. `auto` follows the page's `color-scheme`. @attr theme */
  declare theme: Choice<"theme">;
  /** 280 by 40, 240 by 32 or 200 by 24 pixels, unless CSS says otherwise. @attr size */
  declare size: Choice<"size">;
  /** The corners, unless CSS gives the element a `border-radius`. @attr shape */
  declare shape: Choice<"shape">;
  /** A corner radius in pixels, in place of `shape` and CSS. @attr radius */
  declare radius: string | number | null;
  /** The logo at the edge, or centered with the label. @attr logo-align */
  declare logoAlign: Choice<"logo-align">;
  /** A language tag. By default the nearest `lang`, else the browser's, else English. @attr locale */
  declare locale: string | null;
  /** `off` loads no frame and asks nothing about the visitor. @attr personalize */
  declare personalize: "auto" | "off";
  /** `lazy` loads no frame and asks nothing until the button comes into view. @attr loading */
  declare loading: "eager" | "lazy";
  /** Ignores clicks and `signIn()`, and shows no prompt. @attr disabled */
  declare disabled: boolean;

  #settings: EmbedSettings;
  #generic: GenericButton;
  #overlay: Overlay;
  #face!: FaceState;
  #syncQueued = false;
  #hasBeenInView = false;
  /** The request that the prompt was last offered with. */
  #prompted = "";

  constructor(settings: EmbedSettings) {
    super();
    this.#settings = settings;
    this.#generic = createGenericButton(settings);
    this.#overlay = createOverlay(this, this.#generic.button, settings);
    // A constructed stylesheet needs no `style-src` in the site's Content-Security-Policy.
    if (!styles) {
      (styles = new CSSStyleSheet()).replaceSync(faceStyles + overlayStyles);
      const onLang = (): void => connected.forEach((button) => button.#update());
      new MutationObserver(onLang).observe(document, { subtree: true, attributeFilter: ["lang"] });
    }
    const root = this.attachShadow({ mode: "open", delegatesFocus: true });
    root.adoptedStyleSheets.push(styles);
    root.append(this.#generic.button, this.#overlay.layer, create("slot", { hidden: true }));
    root.onslotchange = () => this.#update();
    // As on a native button, the click takes effect after all its listeners, unless one has prevented it.
    const onClick = (event: Event): unknown =>
      setTimeout(() => event.defaultPrevented || (this.isConnected && this.signIn()));
    this.addEventListener("click", onClick, true);
    this.#generic.button.onkeydown = (event) => showTabToTraps(this, event);
    new IntersectionObserver((entries) => {
      // A hidden element is told of no change in its styles.
      this.#overlay.sendUpdate();
      if (!this.#hasBeenInView && (this.#hasBeenInView = entries.pop()!.isIntersecting)) this.#update();
    }).observe(this);
  }

  connectedCallback(): void {
    upgradeProperties(this);
    connected.add(this);
    this.#update();
    // The children are about to be hidden.
    if (this.contains(document.activeElement)) this.#generic.button.focus();
  }

  disconnectedCallback(): void {
    connected.delete(this);
    this.#overlay.load(null);
    this.#update();
  }

  attributeChangedCallback(): void {
    // To the browser, disabled="false" would be on.
    if (!this.disabled) this.removeAttribute("disabled");
    this.#update();
  }

  formDisabledCallback(): void {
    this.#update();
  }

  /** Does what a click does, so call it from one. The outcome is an event; the promise never rejects. */
  async signIn(): Promise<void> {
    if (this.matches(":disabled")) return;
    if (flow && !flow.passive) return focusPopup();
    await this.#run(false, (request, signal) => tryPaths(this, this.#settings, request, this.#face.locale, signal));
  }

  /** Ends the link between this site and the account with that id or email. The face turns generic. */
  async disconnect(accountHint: string): Promise<void> {
    endPrompt();
    try {
      const { configURL } = this.#settings;
      await browser.IdentityCredential!.disconnect!({ configURL, clientId: this.clientId!, accountHint });
    } catch (error) {
      throw new FedcmButtonError("disconnect_failed", `${error}`);
    } finally {
      this.#refreshFaces();
    }
  }

  /** Call it when the visitor signs out of the site, so that `auto-select` does not sign them in again. */
  async signOut(): Promise<void> {
    endPrompt();
    if (hasFedcm()) await navigator.credentials.preventSilentAccess();
  }

  async #run(passive: boolean, attempt: Attempt): Promise<void> {
    const done = runFlow(this, passive, attempt);
    this.#draw();
    if (await done) this.#refreshFaces();
    this.#draw();
  }

  #refreshFaces(): void {
    connected.forEach((button) => button.#overlay.send(REFRESH));
  }

  /** Draws at once. Requests wait for a microtask, so that a burst of changes or a remount makes one. */
  async #update(): Promise<void> {
    if (connected.has(this)) this.#draw();
    if (this.#syncQueued) return;
    this.#syncQueued = true;
    await null;
    this.#syncQueued = false;
    if (!flow?.button.isConnected) endFlow();
    if (this.isConnected) this.#syncFrame();
    this.#syncPrompt();
  }

  #draw(): void {
    this.#face = {
      ...this.#settings,
      look: readLook((name) => this.getAttribute(name)),
      locale: pickLocale(this.locale, this.#settings.locales.split(" "), this),
      disabled: this.matches(":disabled"),
      busy: flow?.button === this && !flow.passive,
    };
    // Focus traps find a tab stop by this attribute. Any other value is the site's, and stays.
    if (!Number(this.getAttribute("tabindex"))) {
      if (this.#face.disabled) this.removeAttribute("tabindex");
      else this.tabIndex = 0;
    }
    this.#overlay.update(this.#face, this.#generic.draw(this.#face));
  }

  #syncFrame(): void {
    if (!(this.#hasBeenInView ||= this.loading !== "lazy")) return;
    const { clientId } = this;
    const canPersonalize = this.#settings.personalizeWithCookies || browser.IdentityProvider?.getUserInfo;
    this.#overlay.load(canPersonalize && this.personalize === "auto" ? clientId : null);
    this.#draw();
    if (!clientId) warn("client-id must be set.");
    // Here a click leads to the popup or a redirect, so learn beforehand which of them can work.
    else if (!hasActiveMode()) void lookUpClient(this.#settings, clientId);
  }

  /** Offers the prompt once, and again only if its request changes while it is pending. */
  #syncPrompt(): void {
    const wanted = this.isConnected && this.prompt && !this.#face.disabled && this.clientId && hasFedcm();
    const request = wanted
      ? `${[...REQUEST_ATTRIBUTES, "context", "auto-select"].map((name) => this.getAttribute(name))}`
      : "";
    const pending = flow?.passive && flow.button === this;
    const offered = this.#prompted;
    if (request === offered) return;
    this.#prompted = request;
    if (pending) endFlow();
    if (!request || flow || (offered && !pending)) return;
    void this.#run(true, (details, signal) => viaFedcm(this.#settings, details, signal));
  }
}
