import { FedcmButtonError } from "./error.js";
import { webUrl } from "../common/web-url.js";
import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import type { Host } from "./host.js";

/** The detail of `fedcm-credential`. */
export interface CredentialDetail {
  /** What the provider issued: a string, unless it chose other JSON. */
  token: string;
  via: "fedcm" | "popup";
  isAutoSelected: boolean;
}

/** What the site asks for, read from the attributes once the click's listeners have run. */
export interface SignInRequest {
  clientId: string;
  loginHint: string | undefined;
  domainHint: string | undefined;
  fields: string[] | undefined;
  params: { nonce?: unknown; hand_off?: true } | undefined;
}

export const handsOff = (button: Host, settings: EmbedSettings): boolean => button.handOff || settings.handOff;

export const invalidAttribute = (name: string, rule: string): FedcmButtonError =>
  new FedcmButtonError("invalid_attribute", `${name} must be ${rule}.`);

export function providerError(code: unknown, url: unknown): FedcmButtonError {
  const hasCode = typeof code === "string" && code !== "";
  return new FedcmButtonError(hasCode ? code : "provider_error", "The provider refused.", webUrl(url)?.href);
}

/** Browsers pass an empty token on as they would any other. */
export function credentialOf(token: unknown, via: CredentialDetail["via"], isAutoSelected = false): CredentialDetail {
  if (token == null || token === "") throw new FedcmButtonError("provider_error", "The provider's token is empty.");
  return { token: token as string, via, isAutoSelected };
}

function readParams(text: string | null): object | undefined {
  if (!text) return undefined;
  try {
    if (text.trim().startsWith("{")) return JSON.parse(text) as object;
  } catch {
    // Reported below.
  }
  throw invalidAttribute("params", "a JSON object");
}

/** With no attribute the browser asks for its default fields, and with an empty one for none. */
function readFields(text: string | null): string[] | undefined {
  if (text === null) return undefined;
  return text.toLowerCase().match(/[\w-]+/g) ?? [];
}

export function readLoginUri({ loginUri }: Host): string | undefined {
  const url = webUrl(loginUri, document.baseURI);
  if (loginUri && url?.origin !== location.origin) throw invalidAttribute("login-uri", "on this origin");
  return url?.href;
}

export function readRequest(button: Host, settings: EmbedSettings): SignInRequest {
  const { clientId, authNonce } = button;
  let params: SignInRequest["params"] = readParams(button.getAttribute("params"));
  if (!clientId) throw invalidAttribute("client-id", "set");
  if (handsOff(button, settings)) params = { ...params, hand_off: true };
  else if (authNonce) params = { ...params, nonce: authNonce };
  return {
    clientId,
    loginHint: button.loginHint || undefined,
    domainHint: button.domainHint || undefined,
    fields: readFields(button.fields),
    params,
  };
}
