// There are two builds of embed.js, so that neither kind of provider serves code that only the other can use.
// The package's own module is built with no variant, and has the code for both.

/** Set in vite.config.ts. */
declare const VARIANT: "bridge" | "tokens" | undefined;

const variant = typeof VARIANT === "undefined" ? undefined : VARIANT;

export const SUPPORTS_BRIDGE = variant !== "tokens";
/** A provider with FedCM endpoints of its own gives tokens, and may have a popup. A bridge only hands off. */
export const SUPPORTS_TOKENS = variant !== "bridge";
