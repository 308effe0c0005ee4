import { FedcmButtonError } from "./error.js";
import { webUrl } from "../common/web-url.js";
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
  context: string;
  autoSelect: boolean;
  loginHint: string | undefined;
  domainHint: string | undefined;
  fields: string[] | undefined;
  params: { nonce?: unknown } | undefined;
  loginUri: string | undefined;
}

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

export function readRequest(button: Host): SignInRequest {
  const { clientId, authNonce } = button;
  const params = readParams(button.getAttribute("params"));
  const loginUri = webUrl(button.loginUri, document.baseURI);
  if (!clientId) throw invalidAttribute("client-id", "set");
  if (button.loginUri && loginUri?.origin !== location.origin) throw invalidAttribute("login-uri", "on this origin");
  return {
    clientId,
    context: button.context,
    autoSelect: button.autoSelect,
    loginHint: button.loginHint || undefined,
    domainHint: button.domainHint || undefined,
    fields: readFields(button.fields),
    params: authNonce ? { ...params, nonce: authNonce } : params,
    loginUri: loginUri?.href,
  };
}
