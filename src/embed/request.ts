import { warn } from "../common/log.js";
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
  /** Resolves once `params` has its nonce. */
  withNonce(): Promise<void>;
}

const spentNonces = new Set<unknown>();

export const handsOff = (button: Host, settings: EmbedSettings): boolean | undefined =>
  button.handOff || settings.handOff;

export const invalidAttribute = (name: string, rule: string): FedcmButtonError =>
  new FedcmButtonError("invalid_attribute", `${name} must be ${rule}.`);

export const providerError = (code: unknown, url: unknown): FedcmButtonError =>
  new FedcmButtonError(
    (typeof code === "string" && code) || "provider_error",
    "The provider refused.",
    webUrl(url)?.href,
  );

/** Browsers pass an empty token on as they would any other. */
export function credentialOf(
  { params }: SignInRequest,
  token: unknown,
  via: CredentialDetail["via"],
  isAutoSelected = false,
): CredentialDetail {
  if (token == null || token === "") throw new FedcmButtonError("provider_error", "The token is empty.");
  if (params?.nonce) spentNonces.add(params.nonce);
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

export function readLoginUri({ loginUri }: Host): string | undefined {
  const url = webUrl(loginUri, document.baseURI);
  if (loginUri && url?.origin !== location.origin) throw invalidAttribute("login-uri", "on this origin");
  return url?.href;
}

async function fetchNonce(button: Host): Promise<string> {
  try {
    const nonce = await button.getNonce!();
    if (nonce && typeof nonce === "string") return nonce;
    throw "no text";
  } catch (error) {
    throw new FedcmButtonError("nonce_failed", `getNonce failed: ${error}`);
  }
}

export function readRequest(button: Host, isHandOff?: true): SignInRequest {
  const { clientId, authNonce, loginHint, domainHint, fields } = button;
  const params = readParams(button.getAttribute("params"));
  if (!clientId) throw invalidAttribute("client-id", "set");
  let needsNonce = !isHandOff && button.getNonce;
  return {
    clientId,
    loginHint: loginHint || undefined,
    domainHint: domainHint || undefined,
    // With no attribute the browser asks for its default fields, and with an empty one for none.
    fields: fields
      ?.toLowerCase()
      .split(/[^\w-]+/)
      .filter(Boolean),
    params: isHandOff ? { ...params, hand_off: true } : authNonce ? { ...params, nonce: authNonce } : params,
    async withNonce() {
      if (needsNonce) this.params = { ...params, nonce: await fetchNonce(button) };
      needsNonce = false;
      if (spentNonces.has(this.params?.nonce)) warn("The nonce was used before. Set getNonce.");
    },
  };
}
