import { DEFAULT_COLOR, isDark } from "../../common/look/brand.js";
import { legacyConfigFields } from "../../common/fedcm/legacy-chrome.js";
import { POPUP_PATH, USER_INFO_PATH, WELL_KNOWN_PATH } from "../../common/protocol/routes.js";
import type { CheckedConfig, Config } from "../config/config.js";
import { jsonReply, READ, type Route } from "../http/exchange.js";
import { createHandler, type Handler } from "../http/handler.js";
import type { Account, Adapter } from "./adapter.js";
import { accountsEndpoint, assertionEndpoint, disconnectEndpoint, metadataEndpoint } from "./endpoints.js";
import { popupRoute } from "./popup.js";
import { createService } from "./service.js";
import { userInfoRoute } from "./user-info.js";

function publicFile(value: object): Route {
  const reply = jsonReply(200, value, { "Cache-Control": "public, max-age=3600" });
  return { methods: READ, reply: () => reply };
}

function branding({ brand }: CheckedConfig): object {
  const { name, logo, color = DEFAULT_COLOR } = brand;
  const icon = brand.icon ?? (/^http[^?]+\.(png|jpe?g|webp|ico)(\?|$)/i.test(logo ?? "") ? logo : undefined);
  return {
    name,
    background_color: color,
    color: isDark(color) ? "#ffffff" : "#000000",
    icons: icon && [{ url: icon }],
  };
}

/** Serves FedCM's files and endpoints, and the popup, over the provider's adapter. Throws a TypeError that names any wrong field. */
export function createFedcmHandler<A extends Account, Context = unknown>(
  input: Config<Context>,
  adapter: Adapter<A, Context>,
): Handler<Context> {
  const service = createService(input as Config, adapter as unknown as Adapter);
  const { config, origin, loginUrl } = service;
  const routes = new Map<string, Route>();

  const withCookies = ({ methods, reply }: Route): Route => ({
    methods,
    reply: async (incoming) =>
      Object.assign(await reply(incoming), { cookies: await adapter.cookies!(incoming.request()) }),
  });

  function mount(name: string, route: Route): string {
    const path = `${config.basePath}/fedcm/${name}`;
    routes.set(path, adapter.cookies ? withCookies(route) : route);
    return origin + path;
  }

  const shared = { accounts_endpoint: mount("accounts", accountsEndpoint(service)), login_url: loginUrl };
  routes.set(WELL_KNOWN_PATH, publicFile({ provider_urls: [config.configURL], ...shared }));
  routes.set(
    new URL(config.configURL).pathname,
    publicFile({
      ...shared,
      id_assertion_endpoint: mount("assertion", assertionEndpoint(service)),
      client_metadata_endpoint: mount("client-metadata", metadataEndpoint(service)),
      disconnect_endpoint: adapter.disconnect && mount("disconnect", disconnectEndpoint(service)),
      supports_use_other_account: config.useOtherAccount,
      branding: branding(config),
      ...legacyConfigFields(loginUrl, config),
    }),
  );
  if (config.popup) routes.set(config.basePath + POPUP_PATH, popupRoute(service));
  if (config.personalizeWithCookies) routes.set(config.basePath + USER_INFO_PATH, userInfoRoute(service));

  return createHandler((path) => routes.get(path));
}
