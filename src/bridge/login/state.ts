// A login's `state`: some random text, and what the login is for. So the callback knows where the visitor is going, even
// if the login's cookie is gone. Anyone can write a state, so its reader checks it as it would a query.
import { randomBytes } from "node:crypto";
import type { Hints } from "../cookies/table.js";

export type Purpose =
  | ({ flow: "popup" } & Hints)
  /** `returnTo` is the URL of the link that was clicked. Without it, the site's `initiateLoginUri`. */
  | { flow: "redirect"; clientId: string; returnTo?: string | undefined }
  | { flow: "frame"; clientId: string };

export const randomText = (bytes: number): string => randomBytes(bytes).toString("base64url");

export const stateFor = (purpose: Purpose): string =>
  `${randomText(16)}.${Buffer.from(JSON.stringify(purpose)).toString("base64url")}`;

function fieldsIn(state: string): Record<string, string | undefined> {
  try {
    const fields = JSON.parse(Buffer.from(state.split(".")[1]!, "base64url").toString()) as object;
    return Object.fromEntries(Object.entries(fields).filter(([, value]) => typeof value === "string"));
  } catch {
    return {};
  }
}

/** Returns nothing for a state that this version did not write. */
export function purposeIn(state: string): Purpose | undefined {
  const { flow, clientId = "", returnTo, loginHint, domainHint } = fieldsIn(state);
  if (flow === "popup") return { flow, loginHint, domainHint };
  if (flow === "redirect") return { flow, clientId, returnTo };
  return flow === "frame" ? { flow, clientId } : undefined;
}
