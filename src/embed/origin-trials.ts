import { create } from "./dom.js";

/** A third-party token counts only when a script from the token's origin adds it. */
export function addOriginTrials(tokens: string[]): void {
  for (const content of tokens) document.head.append(create("meta", { httpEquiv: "origin-trial", content }));
}
