// A sign-in that goes on in the provider's own pages. It is kept on the server, under the request's `state`.
import { randomText } from "./query.js";

export interface Pending {
  clientId: string;
  accountId: string;
  fields: string[];
  /** For PKCE. Without one, the site gets the code. */
  verifier: string | undefined;
  /** The earliest login that will do, in seconds since 1970. */
  loggedInSince: number;
  /** Empty if any will do. */
  acrValues: string[];
}

export const PENDING_SECONDS = 600;

export const newPendingState = (): string => `fedcm-button_${randomText(22)}`;

export const isPendingState = (state: unknown): state is string =>
  typeof state === "string" && /^fedcm-button_[\w-]{22}$/.test(state);

/** The request's URL is the visitor's to change, so what it demanded is checked again at its end. */
export const meetsDemands = (
  { loggedInSince, acrValues }: Pending,
  authTime: number,
  acr: string | undefined,
): boolean => authTime >= loggedInSince && (!acrValues.length || acrValues.includes(acr!));
