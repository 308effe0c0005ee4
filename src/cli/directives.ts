/** The directives that the button depends on, and what a browser reads in the place of each: https://w3c.github.io/webappsec-csp/#directive-fallback-list */
export const FALLBACKS = {
  "script-src-elem": ["script-src", "default-src"],
  "frame-src": ["child-src", "default-src"],
  "connect-src": ["default-src"],
  "img-src": ["default-src"],
};

export type Directive = keyof typeof FALLBACKS;
