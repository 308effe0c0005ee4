import type { ClientInfo } from "../../common/protocol/client-info.js";
import { providerOrigin, type CheckedConfig, type Client } from "../config/config.js";

/** The login URL follows https://openid.net/specs/openid-connect-core-1_0.html#ThirdPartyInitiatedLogin */
export function clientInfo(config: CheckedConfig, client: Client): ClientInfo {
  const login = client.initiateLoginUri ? new URL(client.initiateLoginUri) : undefined;
  login?.searchParams.set("iss", config.issuer ?? config.bridge?.issuer ?? providerOrigin(config));
  return { origins: client.origins, login: login?.href };
}
