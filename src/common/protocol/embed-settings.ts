import { DEFAULT_COLOR, initial, isDark, type Brand } from "../look/brand.js";
import { genericLabels, type LabelOverrides } from "../labels/catalog.js";
import { DEFAULT_BASE_PATH } from "./routes.js";

/** The part of a provider's config that sites may see. */
export interface PublicSettings {
  configURL: string;
  brand: Brand;
  basePath?: string | undefined;
  popup?: boolean | undefined;
  /** Every button hands off, as those of a bridge must. */
  handOff?: boolean | undefined;
  topLevelNonce?: boolean | undefined;
  personalizeWithCookies?: boolean | undefined;
  originTrialTokens?: string[] | undefined;
  labels?: LabelOverrides | undefined;
  locales?: string[] | undefined;
}

/** The settings with all the work done that embed.js would otherwise carry code for. */
export interface EmbedSettings {
  configURL: string;
  origin: string;
  /** The absolute URL of `basePath`. */
  base: string;
  name: string;
  initial: string;
  logo: string | undefined;
  color: string;
  onDark: boolean;
  popup: boolean;
  handOff: true | undefined;
  /** A site has bundled the element, and has not said whether its provider is a bridge. */
  mayBeBridge?: boolean;
  /** As in `ClientInfo`, where the script knows it. */
  asksOnView?: boolean | undefined;
  topLevelNonce: true | undefined;
  personalizeWithCookies: true | undefined;
  /** By locale, the sentences joined by tabs, with a line break for the brand's name. That compresses best. */
  labels: Record<string, string>;
}

export function embedSettings(settings: PublicSettings): EmbedSettings {
  const { origin } = new URL(settings.configURL);
  const { name, logo, color = DEFAULT_COLOR } = settings.brand;
  return {
    configURL: settings.configURL,
    origin,
    base: origin + (settings.basePath ?? DEFAULT_BASE_PATH).replace(/\/$/, ""),
    name,
    initial: initial(name),
    logo,
    color,
    onDark: isDark(color),
    popup: settings.popup ?? false,
    handOff: settings.handOff || undefined,
    topLevelNonce: settings.topLevelNonce || undefined,
    personalizeWithCookies: settings.personalizeWithCookies || undefined,
    labels: Object.fromEntries(
      Object.entries(genericLabels(settings.labels, settings.locales)).map(([locale, all]) => [
        locale,
        all.map((label) => label.replace(/[\t\n]/g, " ").replaceAll("{brand}", "\n")).join("\t"),
      ]),
    ),
  };
}
