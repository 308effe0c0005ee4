import { create } from "./dom.js";

const OURS = "fedcm-button-trial";

/** A third-party token counts only when a script from the token's origin adds it, so a copy that the site pasted does not. */
export function addOriginTrials(tokens: string[] = []): void {
  const added = [...document.querySelectorAll<HTMLMetaElement>(`meta.${OURS}`)].map(({ content }) => content);
  for (const content of tokens.filter((token) => !added.includes(token)))
    document.head.append(create("meta", { className: OURS, httpEquiv: "origin-trial", content }));
}
