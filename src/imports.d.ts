/** A stylesheet's minified text. */
declare module "*.css?inline" {
  const text: string;
  export default text;
}

/** A script or stylesheet built for inlining, with its Content-Security-Policy hash. See vite.config.ts. */
declare module "*?bundle" {
  const bundle: { code: string; hash: string };
  export default bundle;
}
