import { ATTRIBUTES } from "../common/attributes.js";
import { browser, hasFedcm } from "../common/fedcm/api.js";
import { pickLocale } from "../common/labels/locale.js";
import { warn } from "../common/log.js";
import type { ButtonState } from "../common/look/button-state.js";
import { readLook, type Choice } from "../common/look/options.js";
import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import { AUTO_SIGN_IN, NEAR, REFRESH, RETURNED } from "../common/protocol/messages.js";
import { upgradeProperties } from "./attributes.js";
import { watchChildren, type Children, type Wrapped } from "./children.js";
import { create } from "./dom.js";
import { FedcmButtonError } from "./error.js";
import type { Host } from "./host.js";
import { lookUpClient } from "./registration.js";
import type { Trigger } from "./sign-in/attempt.js";
import type { Controller } from "./sign-in/controller.js";
import { hasActiveMode } from "./sign-in/dialog.js";
import { takeWayBack } from "./sign-in/logout.js";
import { plan, type Step } from "./sign-in/plan.js";
import { focusPopup } from "./sign-in/popup.js";
import { opensTab } from "./sign-in/press.js";
import { createPrompt } from "./sign-in/prompt.js";
import { hasTypedText, isReadyToPress, spendAutoSignIn } from "./sign-in/unattended.js";
import { findControl } from "./sign-in/wrapped-control.js";
import { inTaskOfItsOwn } from "./tasks.js";
import { SUPPORTS_BRIDGE, SUPPORTS_TOKENS } from "./variant.js";
import { markTabStop } from "./view/focus-traps.js";
import { adoptStyles } from "./view/styles.js";
import { createView, type View } from "./view/view.js";

/** A server has no HTMLElement, and must still be able to import this file. */
const BaseElement = (globalThis.HTMLElement ?? Object) as typeof HTMLElement;

const connected = new Set<FedcmButton>();
let hasVisitorActed = false;
/** The site has signed the visitor out on this page, which the bridge may not have heard yet. */
let hasSignedOut = false;
/** While a tag is being defined, how many of its elements have been found in the page. */
let found: number | undefined;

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
  /** Starts the site's own login once an account is chosen, by the link or button among the children. No token comes. @attr hand-off */
  declare handOff: boolean;
  /** A CSS selector for a link or button elsewhere in the page. The element hides it, and hands off to it. @attr control */
  declare control: string | null;
  /** Sent as `params.nonce`. Not `nonce`, which browsers blank on pages with a CSP. @attr auth-nonce */
  declare authNonce: string | null;
  /** Called once for each attempt, in place of `auth-nonce`. */
  declare getNonce: Host["getNonce"];
  /** The wording of the label and of the dialog's title. @attr context */
  declare context: Choice<"context">;
  /** Offers only the account with this email or id. Matched exactly, letter case included. @attr login-hint */
  declare loginHint: string | null;
  /** Offers only accounts of this domain. @attr domain-hint */
  declare domainHint: string | null;
  /** The details to ask for, separated by commas or spaces. By default name, email and picture. @attr fields */
  declare fields: string | null;
  /** A JSON object for the provider. The property also takes an object. @attr params */
  declare params: string | object | null;
  /** Lets a `prompt` sign a returning visitor in with no click. @attr auto-select */
  declare autoSelect: boolean;
  /** Whether a click may sign a returning visitor in with no chooser. On a bridge, `required` asks for the dialog. By default `optional` with `hand-off` or `auto-select`, else `required`. @attr mediation */
  declare mediation: "required" | "optional";
  /** Adds "Use another account" under the button. It opens the chooser, or on a bridge the provider's logout. @attr other-account */
  declare otherAccount: boolean;
  /** Also shows the browser's passive prompt. @attr prompt */
  declare prompt: boolean;
  /** Also posts the token there, as the form field `token`, with any hidden inputs among the children. Same origin only. @attr login-uri */
  declare loginUri: string | null;
  /** The first way of signing in to try. @attr ux-mode */
  declare uxMode: "auto" | "popup" | "redirect";
  /** The site's own login route, for when neither dialog nor popup works. @attr fallback-url */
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
  /** A language tag. By default the nearest `lang`, else the browser's, else the provider's first. @attr locale */
  declare locale: string | null;
  /** `off` loads no frame and asks nothing about the visitor. @attr personalize */
  declare personalize: "auto" | "off";
  /** `lazy` loads no frame and asks nothing until the button comes into view. @attr loading */
  declare loading: "eager" | "lazy";
  /** Ignores clicks and `signIn()`, and shows no prompt. @attr disabled */
  declare disabled: boolean;

  readonly #settings: EmbedSettings;
  readonly #controller: Controller;
  readonly #syncPrompt: (isWanted: boolean) => void;
  readonly #children: Children;
  #builtView: View | undefined;
  #state!: ButtonState;
  #wrapped!: Wrapped;
  /** False for a lazy button until it has come into view. */
  #mayLoad = false;

  /** A click's listeners are running, and its sign-in is about to start. */
  #isClicked = false;

  /** Does what is needed once for all buttons, and registers their class. */
  static register(tag: string, element: CustomElementConstructor): void {
    const updateAll = (): void => connected.forEach((button) => button.#update());
    new MutationObserver(updateAll).observe(document, { subtree: true, attributeFilter: ["lang"] });
    /** Whether a bridge's button may press by itself has changed, and nothing that it draws has. */
    const reviewAll = (): void =>
      connected.forEach((button) => {
        button.#view.update();
        button.#requestSoon();
      });
    function onInput(): void {
      const isFirst = !hasVisitorActed;
      hasVisitorActed = true;
      connected.forEach((button) => markTabStop(button, button.#state.disabled));
      if (SUPPORTS_BRIDGE && isFirst) reviewAll();
    }
    for (const type of ["keydown", "pointerdown"]) addEventListener(type, onInput, true);
    addEventListener("focus", () => connected.forEach((button) => button.#view.send(RETURNED)));
    if (SUPPORTS_BRIDGE) addEventListener("load", reviewAll);
    found = 0;
    customElements.define(tag, element);
    found = undefined;
  }

  constructor(settings: EmbedSettings, controller: Controller) {
    super();
    this.#settings = settings;
    this.#controller = controller;
    this.#syncPrompt = createPrompt(this, controller, () => void this.#run(true));
    this.#children = watchChildren(this, settings, () => this.#update());
    this.attachShadow({ mode: "open", delegatesFocus: true });
    for (const type of ["click", "auxclick"] as const)
      this.addEventListener(type, (event) => this.#onClick(event), true);
  }

  connectedCallback(): void {
    upgradeProperties(this);
    adoptStyles(this);
    // Drawing all the buttons that the script finds would make a long task. So after the first, each waits in its box.
    if (found !== undefined && found++ && !this.contains(document.activeElement))
      inTaskOfItsOwn(() => this.isConnected && this.#start());
    else this.#start();
  }

  disconnectedCallback(): void {
    connected.delete(this);
    this.#builtView?.load(null);
    this.#builtView?.showOwn(true);
    this.#children.stop();
    this.#requestSoon();
  }

  /** With this, `moveBefore` keeps the frame loaded. */
  connectedMoveCallback(): void {
    this.#update();
  }

  attributeChangedCallback(): void {
    this.#update();
  }

  formDisabledCallback(): void {
    this.#update();
  }

  /** Does what a click does, so call it from one. The outcome is an event; the promise never rejects. */
  async signIn(): Promise<void> {
    return this.#signIn();
  }

  /** Ends the link between this site and the account with that id or email. The button names the next connected account or turns generic. */
  async disconnect(accountHint: string): Promise<void> {
    const ending = this.#endSignIn();
    try {
      const { configURL } = this.#settings;
      await browser.IdentityCredential!.disconnect!({ configURL, clientId: this.clientId!, accountHint });
    } catch (error) {
      throw new FedcmButtonError("disconnect_failed", `${error}`);
    } finally {
      this.#refreshFrames();
      await ending;
    }
  }

  /** Call it when the visitor signs out of the site, so that the next sign-in shows the chooser, and none starts by itself. */
  async signOut(): Promise<void> {
    await Promise.all([this.#endSignIn(), hasFedcm() && navigator.credentials.preventSilentAccess()]);
  }

  /** Stops what would sign the visitor in again with no click. */
  async #endSignIn(): Promise<void> {
    this.#controller.endPrompt();
    if (!SUPPORTS_BRIDGE) return;
    hasSignedOut = true;
    await spendAutoSignIn(this.#settings, this, "sign-out");
  }

  get #view(): View {
    return (this.#builtView ??= this.#build());
  }

  #build(): View {
    const view = createView(
      this,
      this.#settings,
      () => this.#onSight(),
      () => this.#update(),
    );
    if (SUPPORTS_BRIDGE)
      this.addEventListener(AUTO_SIGN_IN, () => this.#mayAutoSignIn() && this.#signIn({ isUnattended: true }));
    for (const type of ["pointerenter", "focusin"]) this.addEventListener(type, () => this.#onApproach());
    return view;
  }

  #start(): void {
    connected.add(this);
    try {
      this.#update();
    } catch (error) {
      // With no button to show, the site's own control comes back.
      connected.delete(this);
      this.#builtView?.showOwn(true);
      this.shadowRoot!.replaceChildren(create("slot"));
      throw error;
    }
  }

  get #isOff(): boolean {
    return this.hasAttribute("disabled") ? this.disabled : this.matches(":disabled");
  }

  async #signIn(trigger?: Trigger): Promise<void> {
    // The element may never have been in the page.
    this.#draw();
    // With the children on show, a login URL may still work, or else the site is told why not.
    if (this.#isOff || this.#wrapped === "disabled") return;
    const { attempt } = this.#controller;
    if (!attempt || attempt.isPrompt) return this.#run(false, trigger);
    if (SUPPORTS_TOKENS) focusPopup();
  }

  /** As on a native button, the click takes effect after all its listeners, unless one has prevented it. */
  #onClick(event: MouseEvent): void {
    // A hand-off's click on a child passes here too.
    if (event.target !== this) return;
    this.#draw();
    if (this.#wrapped === "unknown") return;
    const wantsAnother = event.composedPath()[0] === this.#view.another;
    const mayOpenTab = !wantsAnother && this.#controller.handsOff(this);
    const tabClick = mayOpenTab && opensTab(event, findControl(this)) ? event : undefined;
    if (event.button && !tabClick) return;
    this.#isClicked = true;
    setTimeout(() => {
      this.#isClicked = false;
      if (!event.defaultPrevented) void this.#signIn({ tabClick, wantsAnother });
      this.#update();
    });
  }

  #mayPressUnattended(): boolean {
    return !hasVisitorActed && !this.#state.disabled && !this.#state.busy && isReadyToPress(this);
  }

  #mayAutoSignIn(): boolean {
    return !hasSignedOut && this.#mayPressUnattended() && !hasTypedText();
  }

  #onSight(): void {
    if (this.#mayLoad) return;
    this.#mayLoad = true;
    this.#update();
  }

  /** A click may follow, so the name must be current, and a hand-off gets ready. None of it depends on who is looking. */
  #onApproach(): void {
    this.#view.send(NEAR);
    if (!this.#controller.handsOff(this)) return;
    void this.#children.explain();
    if (SUPPORTS_BRIDGE && this.#settings.handOff && this.clientId) void lookUpClient(this.#settings, this.clientId);
  }

  async #run(isPrompt: boolean, trigger?: Trigger): Promise<void> {
    const running = this.#controller.run(
      {
        host: this,
        locale: this.#state.locale,
        ...trigger,
        ...(SUPPORTS_BRIDGE && { tellFrame: (type: string) => this.#tellAnyFrame(type) }),
      },
      isPrompt,
    );
    this.#draw();
    const outcome = await running;
    if (outcome.kind === "credential" || outcome.kind === "account-gone") this.#refreshFrames();
    this.#draw();
  }

  /** This button may have no frame, or one that is still loading. Any frame of the same client will do. */
  async #tellAnyFrame(type: string): Promise<void> {
    const alike = [...connected].filter((each) => each.#settings === this.#settings && each.clientId === this.clientId);
    (await Promise.any(alike.map((each) => each.#view.whenReady!().then(() => each.#view)))).send(type);
  }

  #refreshFrames(): void {
    for (const button of connected) button.#view.send(REFRESH);
  }

  #update(): void {
    if (!connected.has(this)) return;
    this.#draw();
    this.#requestSoon();
  }

  /** Requests wait for a microtask, so that a burst of changes or a remount makes one. */
  #requestSoon(): void {
    queueMicrotask(() => {
      const isShown = connected.has(this);
      if (isShown) this.#syncFrame();
      if (SUPPORTS_BRIDGE && isShown && takeWayBack(this, () => this.#mayPressUnattended()))
        void this.#signIn({ isUnattended: true });
      // A listener that sets a new nonce must not start a new prompt for the click to replace.
      if (this.#isClicked) return;
      this.#syncPrompt(isShown && this.prompt && !this.#state.disabled && !!this.clientId && hasFedcm());
    });
  }

  #draw(): void {
    const { color, onDark, labels } = this.#settings;
    const { attempt } = this.#controller;
    const view = this.#view;
    this.#wrapped = this.#controller.handsOff(this) ? this.#children.read() : "usable";
    this.#state = {
      look: readLook((name) => this.getAttribute(name)),
      locale: pickLocale(this.locale, Object.keys(labels), this),
      color,
      onDark,
      disabled: this.#isOff || this.#wrapped === "disabled" || this.#wrapped === "unknown",
      busy: attempt?.host === this && !attempt.isPrompt,
    };
    if (hasVisitorActed) markTabStop(this, this.#state.disabled);
    const title = view.draw(this.#state);
    view.showOwn(this.#wrapped === "unknown");
    const firstStep = (wantsAnother: boolean): Step =>
      plan(this.#controller.situation({ host: this, wantsAnother }))[0]!;
    view.drawAnother(this.#state, this.otherAccount && !view.button.hidden && firstStep(true) !== "site-login");
    view.update({
      buttonState: this.#state,
      title,
      skipsChooser: !["dialog", "popup"].includes(firstStep(false)),
      ...(SUPPORTS_BRIDGE && { mayAutoSignIn: () => this.#mayAutoSignIn() }),
    });
  }

  #syncFrame(): void {
    if (this.loading === "eager") this.#mayLoad = true;
    if (!this.#mayLoad) return;

    const { clientId } = this;
    const canPersonalize = this.#settings.personalizeWithCookies || browser.IdentityProvider?.getUserInfo;
    const needsFrame = canPersonalize && this.personalize === "auto" && this.#wrapped !== "unknown";
    this.#view.load(needsFrame ? clientId : null);

    if (!clientId) warn("client-id must be set.");
    // Learn beforehand which steps can work, where there is no dialog to try or the provider may be a bridge.
    else if (!hasActiveMode() || (SUPPORTS_BRIDGE && SUPPORTS_TOKENS && this.#settings.mayBeBridge))
      void lookUpClient(this.#settings, clientId);
  }
}
