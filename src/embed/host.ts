import type { Context } from "../common/look/options.js";

/** What the element's parts read from it. The element documents each property. */
export interface Host extends HTMLElement {
  clientId: string | null;
  authNonce: string | null;
  context: Context;
  loginHint: string | null;
  domainHint: string | null;
  fields: string | null;
  autoSelect: boolean;
  loginUri: string | null;
  uxMode: string;
  fallbackUrl: string | null;
}
