// What the site asks the provider for, and what it makes of the answer.
import { warn } from "../../common/log.js";
import { webUrl } from "../../common/web-url.js";
import { FedcmButtonError } from "../error.js";
import type { Host } from "../host.js";
import { SUPPORTS_TOKENS } from "../variant.js";
import { CHOSEN, type CredentialDetail, type Outcome } from "./outcome.js";

type Params = { nonce?: unknown; hand_off?: true } | undefined;

export interface SignInRequest {
  clientId: string;
  loginHint: string | undefined;
  domainHint: string | undefined;
  fields: string[] | undefined;
  /** A promise, because `getNonce` may have to ask the site's server. */
  params(): Promise<Params>;
}

/** What of an attempt decides its request. */
interface Purpose {
  host: Host;
  handsOff: boolean;
  wantsAnother?: boolean | undefined;
}

const spentNonces = new Set<unknown>();

/** Calls `make` the first time, and returns that result from then on. */
export function once<Result>(make: () => Result): () => Result {
  let result: Result | undefined;
  return () => (result ??= make());
}

export const invalidAttribute = (name: string, rule: string): FedcmButtonError =>
  new FedcmButtonError("invalid_attribute", `${name} must be ${rule}.`);

export const providerError = (code: unknown, url: unknown): FedcmButtonError =>
  new FedcmButtonError(
    (typeof code === "string" && code) || "provider_error",
    "The provider refused.",
    webUrl(url)?.href,
  );

/** Browsers pass an empty token on as they would any other. */
export function credentialOutcome({ handsOff }: Purpose, credential: CredentialDetail, params: Params): Outcome {
  if ((credential.token ?? "") === "") throw new FedcmButtonError("provider_error", "The token is empty.");
  if (handsOff) return CHOSEN;
  if (params?.nonce) spentNonces.add(params.nonce);
  return { kind: "credential", credential };
}

function readParams(text: string | null): Params {
  if (!text) return undefined;
  try {
    if (text.trim().startsWith("{")) return JSON.parse(text) as Params;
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

async function fetchNonce(host: Host): Promise<string> {
  try {
    const nonce = await host.getNonce!();
    if (nonce && typeof nonce === "string") return nonce;
    throw "no text";
  } catch (error) {
    throw new FedcmButtonError("nonce_failed", `getNonce failed: ${error}`);
  }
}

export function readRequest({ host, handsOff, wantsAnother }: Purpose): SignInRequest {
  const { clientId, authNonce, loginHint, domainHint, fields } = host;
  const own = readParams(host.getAttribute("params"));
  if (!clientId) throw invalidAttribute("client-id", "set");
  return {
    clientId,
    // A hint would leave the chooser with the one account that the visitor does not want.
    loginHint: (!wantsAnother && loginHint) || undefined,
    domainHint: domainHint || undefined,
    // With no attribute the browser asks for its default fields, and with an empty one for none.
    fields: fields
      ?.toLowerCase()
      .split(/[^\w-]+/)
      .filter(Boolean),
    params: once(async (): Promise<Params> => {
      if (!SUPPORTS_TOKENS || handsOff) return { ...own, hand_off: true };
      const nonce = host.getNonce ? await fetchNonce(host) : authNonce;
      const params = nonce ? { ...own, nonce } : own;
      if (spentNonces.has(params?.nonce)) warn("The nonce was used before. Set getNonce.");
      return params;
    }),
  };
}
