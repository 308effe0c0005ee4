// A provider's embed.js leaves out what that provider can never need: the build turns one of these off for it.
// The package's own export keeps both.

/** The provider may be a bridge. */
export const FOR_BRIDGE = true as boolean;
/** The site may take a token, which no bridge gives. */
export const FOR_TOKENS = true as boolean;
