import { create } from "./dom.js";

/** A third-party token counts only when a script from the token's origin adds it. */
export function addOriginTrials(tokens: string[] = []): void {
  const present = [...document.querySelectorAll("meta")].map(({ content }) => content);
  for (const content of tokens.filter((token) => !present.includes(token)))
    document.head.append(create("meta", { httpEquiv: "origin-trial", content }));
}
