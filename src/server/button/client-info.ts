import type { ClientInfo } from "../../common/protocol/client-info.js";
import { ENTER_PATH } from "../../common/protocol/routes.js";
import { queryOf } from "../../common/web-url.js";
import { providerOrigin, type CheckedConfig, type Client } from "../config/config.js";

/** The login URL follows https://openid.net/specs/openid-connect-core-1_0.html#ThirdPartyInitiatedLogin */
export function clientInfo(config: CheckedConfig, client: Client): ClientInfo {
  const login = client.initiateLoginUri ? new URL(client.initiateLoginUri) : undefined;
  login?.searchParams.set("iss", config.issuer ?? config.bridge?.issuer ?? providerOrigin(config));
  const enter =
    login &&
    config.bridge &&
    `${providerOrigin(config)}${config.basePath}${ENTER_PATH}${queryOf({ client_id: client.id })}`;
  return { origins: client.origins, login: login?.href, enter };
}
