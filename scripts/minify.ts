import { minify } from "terser";
import uglify from "uglify-js";
import { minifySync } from "vite";

// Property names that never leave a bundle, so they can be shortened. A name may be listed only if no browser API,
// message, setting or public property that a bundle uses has it, and it is never looked up by a string.
const OWN = "look draw layer send sendUpdate controller button load passive";
const LIT = `addInitializer addController removeController createProperty getPropertyDescriptor getPropertyOptions
  finalize finalizeStyles elementStyles shadowRootOptions createRenderRoot renderRoot renderOptions renderBefore
  enableUpdating requestUpdate scheduleUpdate performUpdate shouldUpdate willUpdate firstUpdated updated hasUpdated
  isUpdatePending updateComplete getUpdateComplete hasChanged useDefault noAccessor wrapped converter toAttribute
  fromAttribute reflect hostConnected hostDisconnected hostUpdate hostUpdated setConnected startNode endNode
  creationScope strings parts ctor styleSheet styles render update element litNonce ShadyCSS nativeShadow
  ReactiveElement LitElement reactiveElementPolyfillSupport reactiveElementVersions litHtmlPolyfillSupport
  litHtmlVersions litElementHydrateSupport litElementPolyfillSupport litElementVersions`;
const PRIVATE_NAMES = new RegExp(`^(_\\$.+|${`${OWN} ${LIT}`.split(/\s+/).join("|")})$`);

/** Turns a self-contained module into the smallest classic script that we know how to make. */
export async function minifyScript(source: string): Promise<string> {
  // Each minifier finds savings that the others miss.
  const first = minifySync("bundle.js", source, { module: true, compress: { target: "es2022" } });
  const second = await minify(first.code, {
    module: true,
    ecma: 2022,
    compress: { passes: 3, hoist_funs: true, unsafe: true, unsafe_arrows: true, unsafe_methods: true },
    mangle: { properties: { regex: PRIVATE_NAMES, builtins: true } },
    format: { comments: false },
  });
  const compress = {
    passes: 2,
    inline: 1,
    merge_vars: false,
    varify: false,
  } as const;
  const { code, error } = uglify.minify(second.code!, { module: true, compress });
  if (error) throw error;
  // One keyword compresses better than two. The function keeps the names out of the global scope.
  return `(()=>{${code.replace(/\bconst(?=[ [{])/g, "let")}})()`;
}
