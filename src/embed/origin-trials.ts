import { create } from "./dom.js";

/** A third-party token counts only when a script from the token's origin adds it. The id marks those added here. */
export function addOriginTrials(tokens: string[]): void {
  for (const id of tokens) {
    if (!document.getElementById(id))
      document.head.append(create("meta", { id, httpEquiv: "origin-trial", content: id }));
  }
}
