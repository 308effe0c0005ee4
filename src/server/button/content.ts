// What the button's routes answer with. The handler and the static build both take it from here.
import type { AttachSettings } from "../../common/protocol/attach-settings.js";
import { embedSettings } from "../../common/protocol/embed-settings.js";
import { anotherLabels, type Catalog } from "../../common/labels/catalog.js";
import { USER_INFO_PATH } from "../../common/protocol/routes.js";
import { webUrl } from "../../common/web-url.js";
import attach from "../../attach/script.ts?bundle";
import originTrials from "../../embed/origin-trials-script.ts?bundle";
import embed from "../../embed/script.ts?bundle";
import early from "../../frame/early.ts?bundle";
import style from "../../frame/page.css?bundle";
import page from "../../frame/page.ts?bundle";
import login from "../../login/script.ts?bundle";
import { attachRule } from "../config/attach.js";
import { asksOnView, providerOrigin, type CheckedConfig, type Client } from "../config/config.js";
import { digest, fingerprint } from "../http/digest.js";
import { Html, markup, scriptElement } from "../http/html.js";
import { pagePolicy } from "../page-headers.js";

/** This has Chrome compile a script as it downloads, rather than piece by piece on the site's main thread. */
const COMPILE_HINT = "//# allFunctionsCalledOnLoad";

/** With `<` escaped, the result is also safe inside an inline script element. */
export const asArgument = (value: unknown): string => JSON.stringify(value).replace(/</g, "\\u003c");

const calledWith = (name: string, value: unknown, { code }: { code: string }): string =>
  `(${name}=>{${code}})(${asArgument(value)})`;

export function embedScript(config: CheckedConfig, build = embed): string {
  const { originTrialTokens: tokens, bridge } = config;
  const trials = tokens.length ? `${calledWith("TOKENS", tokens, originTrials)};` : "";
  const settings = { ...embedSettings({ ...config, handOff: !!bridge }), asksOnView: bridge && asksOnView(config) };
  return `${COMPILE_HINT}\n${trials}${calledWith("SETTINGS", settings, build)}`;
}

/** There are none for a client without a rule. `hasLogout` says that a bridge can send a visitor to its provider's logout. */
export const attachSettings = (
  config: CheckedConfig,
  { id, attach }: Client,
  hasLogout = false,
): AttachSettings | undefined =>
  attach && {
    base: providerOrigin(config) + config.basePath,
    clientId: id,
    rule: attachRule(attach, { "other-account": hasLogout }),
  };

/** The body of labels/another.json, if the provider has a way to another account. */
export const anotherLabelsFile = ({ labels, locales }: CheckedConfig): string =>
  JSON.stringify(anotherLabels(labels, locales));

export const attachScript = (settings: AttachSettings): string => calledWith("SETTINGS", settings, attach);

export const loginScript = login.code;

export const PINNED_NAME = /^embed\.[\da-f]{16}\.js$/;
export const pinnedName = async (script: string): Promise<string> => `embed.${await fingerprint(script)}.js`;

/** What the script was built with, for the doctor. */
export interface ScriptFacts {
  popup: boolean;
  handOff: boolean;
  topLevelNonce: boolean;
  personalizeWithCookies: boolean;
  /** Left out if it is a `data:` URL. */
  logo?: string | undefined;
}

/** The body of embed.json: the URL of this very script, its hash for the `integrity` attribute, and its settings. */
export async function pinInfo(config: CheckedConfig, script: string): Promise<string> {
  const settings: ScriptFacts = {
    popup: config.popup,
    handOff: !!config.bridge,
    topLevelNonce: config.topLevelNonce,
    personalizeWithCookies: config.personalizeWithCookies,
    logo: webUrl(config.brand.logo)?.href,
  };
  return JSON.stringify({
    url: `${providerOrigin(config)}${config.basePath}/${await pinnedName(script)}`,
    integrity: `sha384-${btoa(String.fromCharCode(...(await digest("SHA-384", script))))}`,
    settings,
  });
}

/** The frame in one language. Clients differ only by `autoSignIn`, so it is compressed at most twice however many there are. */
export function framePage(config: CheckedConfig, labels: Catalog, locale: string, autoSignIn = false): string {
  const { name, logo, color } = config.brand;
  const attributes = Object.entries({
    "config-url": config.configURL,
    "brand-name": name,
    "brand-logo": logo,
    "brand-color": color,
    "picture-origins": config.pictureOrigins.join(" "),
    "user-info-url": config.personalizeWithCookies ? `.${USER_INFO_PATH}` : undefined,
    "data-bridge": config.bridge && (config.bridge.checkKeepsSessionAlive ? "keeps-alive" : "on"),
    "data-auto-sign-in": autoSignIn ? "on" : undefined,
    locale,
    labels: JSON.stringify({ [locale]: labels[locale] }),
  }).map(([attribute, value]) => value && markup` ${attribute}="${value}"`);

  return [
    markup`<!doctype html><html lang="${locale}"><meta charset="utf-8"><title>${name}</title>`,
    markup`<style>${new Html(style.code)}</style><body data-locales="${Object.keys(labels).join(" ")}">`,
    markup`<fedcm-personalized-button${attributes}></fedcm-personalized-button>`,
    scriptElement({ code: early.code }),
    scriptElement({ code: page.code }),
  ]
    .map(({ text }) => text)
    .join("");
}

/** The frame's policy up to its list of ancestors. `getUserInfo` needs configURL in `connect-src`. */
export const framePolicyStart = (config: CheckedConfig): string =>
  `${pagePolicy(config, `'${early.hash}' '${page.hash}'`, style)}; connect-src 'self'; form-action 'none'; frame-ancestors `;
