import { html, LitElement, nothing, unsafeCSS, type PropertyDeclarations, type PropertyValues } from "lit";
import { DEFAULT_COLOR, HEX_COLOR, initial, isDark } from "../common/look/brand.js";
import buttonStyles from "../common/look/button.css?inline";
import { applyState, type ButtonState } from "../common/look/button-state.js";
import type { UserInfo } from "../common/fedcm/api.js";
import type { Catalog } from "../common/labels/catalog.js";
import { aroundPlaceholder, pickLocale } from "../common/labels/locale.js";
import { LOOK, propertyName, readLook, type Choice } from "../common/look/options.js";
import { warn } from "../common/log.js";
import { pictureUrl } from "../common/web-url.js";
import { displayName, explainRejection, matchingAccounts } from "./accounts.js";
import personalStyles from "./personal.css?inline";
import type { AccountSource } from "./user-info.js";

/** How long a name may stay up while a refresh gets no answer. */
const STALE_MS = 5000;

const TEXT_ATTRIBUTES = [
  ...Object.keys(LOOK),
  "radius",
  "locale",
  "config-url",
  "client-id",
  "brand-name",
  "brand-logo",
  "brand-color",
  "picture-origins",
  "user-info-url",
];

/**
 * The button inside the provider's frame. It shows who is signed in, and leaves the click to its page.
 *
 * @tag fedcm-personalized-button
 */
export class FedcmPersonalizedButton extends LitElement {
  static override styles = unsafeCSS(buttonStyles + personalStyles);

  static override properties: PropertyDeclarations = {
    ...Object.fromEntries(TEXT_ATTRIBUTES.map((attribute) => [propertyName(attribute), { attribute, reflect: true }])),
    loginHint: { attribute: "login-hint" },
    domainHint: { attribute: "domain-hint" },
    disabled: { type: Boolean },
    busy: { type: Boolean },
    skipsChooser: { type: Boolean, attribute: "skips-chooser" },
    labels: { type: Object },
    accounts: { attribute: false },
    announces: { attribute: false },
    isNameHeldBack: { attribute: false },
  };

  /** The labels of an element that is given none. */
  static labels: Catalog;

  /** The provider's FedCM config file. Without it, the element shows `accounts` as given. @attr config-url */
  declare configUrl?: string;
  /** The site's client id. @attr client-id */
  declare clientId?: string;
  /** The provider's name. @attr brand-name */
  declare brandName?: string;
  /** The URL of the provider's logo. @attr brand-logo */
  declare brandLogo?: string;
  /** `#rgb` or `#rrggbb`. @attr brand-color */
  declare brandColor?: string;
  /** Origins that pictures may come from besides the page's own, separated by spaces. @attr picture-origins */
  declare pictureOrigins?: string;
  /** Where to ask, with cookies, in a browser that has no `getUserInfo`. @attr user-info-url */
  declare userInfoUrl?: string;
  /** @attr context */
  declare context?: Choice<"context">;
  /** @attr type */
  declare type?: Choice<"type">;
  /** @attr theme */
  declare theme?: Choice<"theme">;
  /** @attr size */
  declare size?: Choice<"size">;
  /** @attr shape */
  declare shape?: Choice<"shape">;
  /** @attr logo-align */
  declare logoAlign?: Choice<"logo-align">;
  /** @attr radius */
  declare radius?: string;
  /** @attr locale */
  declare locale?: string;
  /** Shows only the account with this email. @attr login-hint */
  declare loginHint?: string;
  /** Shows only accounts with an email at this domain. @attr domain-hint */
  declare domainHint?: string;
  /** @attr disabled */
  declare disabled?: boolean;
  /** Shows that a sign-in is under way. @attr busy */
  declare busy?: boolean;
  /** A click offers no choice of account, so a name shows only if just one is logged in. @attr skips-chooser */
  declare skipsChooser?: boolean;
  /** Labels by locale, as `buttonLabels()` returns them. @attr labels */
  declare labels?: Catalog;
  /** The browser's answer, or sample accounts for a preview. */
  declare accounts?: UserInfo[];
  /** Has screen readers say the personalized label, once, for a focus that is on another button in its place. */
  declare announces?: boolean;
  /** Keeps the button generic, whatever the accounts are. */
  declare isNameHeldBack?: boolean;

  #state!: ButtonState;
  #latestRequest = 0;
  #shownRequest = 0;
  #brokenImages = new Set<string | null | undefined>();

  /** Asks the browser again who is signed in. */
  async refresh(): Promise<void> {
    const { configUrl, clientId } = this;
    if (!configUrl || !clientId) return;
    const request = ++this.#latestRequest;
    const show = (accounts: UserInfo[]): void => {
      // Any answer counts that is no older than the one on show, or a page that keeps asking would hold that one up.
      if (request < this.#shownRequest) return;
      this.#shownRequest = request;
      this.accounts = accounts;
    };
    const stale = setTimeout(show, STALE_MS, []);
    try {
      show([...(await (this as unknown as AccountSource).findAccounts())]);
    } catch (error) {
      explainRejection(error as Error, configUrl);
      show([]);
    }
    clearTimeout(stale);
  }

  override focus(options?: FocusOptions): void {
    this.#button?.focus(options);
  }

  get #button(): HTMLButtonElement | null | undefined {
    return this.shadowRoot?.querySelector("button");
  }

  get #catalog(): Catalog {
    return this.labels ?? FedcmPersonalizedButton.labels;
  }

  protected override willUpdate(changed: PropertyValues): void {
    if (this.configUrl && (changed.has("configUrl") || changed.has("clientId"))) {
      this.accounts = [];
      this.#shownRequest = this.#latestRequest + 1;
      void this.refresh();
    }
    const color = HEX_COLOR.test(this.brandColor!) ? this.brandColor! : DEFAULT_COLOR;
    this.#state = {
      look: readLook((name) => this[propertyName(name) as keyof this]),
      locale: pickLocale(this.locale, Object.keys(this.#catalog), this),
      color,
      onDark: isDark(color),
      disabled: !!this.disabled,
      busy: !!this.busy,
    };
  }

  protected override render(): unknown {
    const { look, locale } = this.#state;
    const brand = this.brandName ?? "";
    const all = this.accounts ?? [];
    const isInDoubt = this.isNameHeldBack || (this.skipsChooser && (all.length > 1 || all[0]?.hasOthers));
    const [account = {}, ...others] = matchingAccounts(isInDoubt ? [] : all, this.loginHint, this.domainHint);
    const name = displayName(account);
    const sentence = LOOK.context.indexOf(look.context) + (name ? LOOK.context.length : 0);
    const [before, after] = aroundPlaceholder(this.#catalog[locale]![sentence]!);
    const email = name && account.email !== name && account.email;

    // The button and the logo are the same nodes on the generic and the personalized button, so neither focus nor the load event can tell them apart.
    // prettier-ignore
    return html`<button>${
      name && html`<bdi class="avatar" aria-hidden="true">${initial(name)}${this.#picture(account)}</bdi>`
    }<bdi class="logo" role="img" aria-label=${brand} aria-hidden=${!name}>${
      this.#image(this.brandLogo) ?? initial(brand)
    }</bdi><span class="text"><span class="label"><span>${before}</span><bdi>${name || brand}</bdi><span>${after}</span></span>${
      email ? html` <span class="email"><bdi>${email}</bdi></span>` : nothing
    }</span>${
      name && others.length ? html`<span class="more" dir="ltr">+${others.length}</span>` : nothing
    }</button><div aria-live="polite">${
      this.announces && name ? html`<p>${`${before}${name}${after} ${email || ""}`}</p>` : nothing
    }</div>`;
  }

  protected override updated(): void {
    applyState(this.#button!, this.#state);
  }

  #picture({ picture }: UserInfo): unknown {
    // A picture requested any sooner would delay the frame's load event, which the site can time.
    if (document.readyState !== "complete") return addEventListener("load", this.#redraw, { once: true });
    const url = pictureUrl(picture, location.href);
    if (!url) return nothing;
    // The origin of a data: URL is "null".
    const allowed = [location.origin, "null", ...(this.pictureOrigins?.split(/\s+/) ?? [])];
    return allowed.includes(url.origin) ? this.#image(url.href) : warn(`add ${url.origin} to pictureOrigins.`);
  }

  #image(url: string | undefined): unknown {
    if (!url || this.#brokenImages.has(url)) return undefined;
    return html`<img alt="" referrerpolicy="no-referrer" src=${url} @error=${this.#onImageError} />`;
  }

  #onImageError(event: Event): void {
    this.#brokenImages.add((event.target as Element).getAttribute("src"));
    this.#redraw();
  }

  #redraw = (): void => this.requestUpdate();
}
