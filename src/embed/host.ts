import type { Context } from "../common/look/options.js";
import type { EmbedSettings } from "../common/protocol/embed-settings.js";

/** What the element's parts read from it. The element documents each property. */
export interface Host extends HTMLElement {
  clientId: string | null;
  handOff: boolean;
  authNonce: string | null;
  getNonce?: (() => string | Promise<string>) | null | undefined;
  disabled: boolean;
  context: Context;
  loginHint: string | null;
  domainHint: string | null;
  fields: string | null;
  autoSelect: boolean;
  loginUri: string | null;
  uxMode: string;
  fallbackUrl: string | null;
}

/** One click or prompt. `signal` is aborted when it is over. */
export type Attempt = [host: Host, settings: EmbedSettings, signal: AbortSignal];
