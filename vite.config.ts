import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { minify } from "terser";
import { build, defineConfig, type Plugin, type Rolldown } from "vite";

// Recent targets, so that nothing is rewritten into longer code. The sources use only what docs/browsers.md lists.
const TARGETS = { target: "es2022", cssTarget: "chrome123" };

const NOTICES = "THIRD-PARTY-LICENSES.md";

/** Resolves with the code, and with the licences of the libraries in it, if it has any. */
async function buildInline(entry: string): Promise<{ code: string; notices: string | undefined }> {
  const isStyle = entry.endsWith(".css");
  // The server puts these in a function of its own, so they need no other.
  const isWrapped = /\/src\/(embed|attach)\//.test(entry);
  const result = await build({
    configFile: false,
    logLevel: "warn",
    // See src/embed/variant.ts.
    define: { VARIANT: JSON.stringify(entry.endsWith("bridge-script.ts") ? "bridge" : "tokens") },
    build: {
      ...TARGETS,
      write: false,
      license: { fileName: NOTICES },
      modulePreload: false,
      rolldownOptions: {
        input: entry,
        checks: { pluginTimings: false },
        output: { format: isStyle || isWrapped ? "es" : "iife", comments: false },
      },
    },
  });
  const { output } = result as Rolldown.RolldownOutput;
  const asset = (ending: string): string =>
    String((output.find(({ fileName }) => fileName.endsWith(ending)) as Rolldown.OutputAsset).source);
  const notices = /^## [^]*/m.exec(asset(NOTICES))?.[0];
  if (isStyle) return { code: asset(".css").trim(), notices };
  // Terser's output compresses better, and it finds a little more after Vite's own minifier.
  // No function here is called with `new`.
  const compress = { passes: 3, unsafe_arrows: true };
  return { code: (await minify(output[0].code, { ecma: 2020, toplevel: isWrapped, compress })).code!, notices };
}

/** `import bundle from "./entry.ts?bundle"` builds that entry for the browser, so the server reads no files. */
function inlineBundles(): Plugin {
  const prefix = "\0bundle:";
  const licences = new Set<string | undefined>();
  return {
    name: "inline-bundles",
    enforce: "pre",
    async resolveId(source, importer) {
      if (!source.endsWith("?bundle")) return null;
      const [path] = source.split("?") as [string];
      const resolved = await this.resolve(path, importer);
      return resolved && `${prefix}${resolved.id}.js`;
    },
    async load(id) {
      if (!id.startsWith(prefix)) return null;
      const { code, notices } = await buildInline(id.slice(prefix.length, -".js".length));
      licences.add(notices);
      if (/<\/(script|style)|<script/i.test(code)) this.error(`${id} would end its inline element early.`);
      const hash = `sha256-${createHash("sha256").update(code).digest("base64")}`;
      return `export default ${JSON.stringify({ code, hash })};`;
    },
    generateBundle() {
      const heading = "# Licences\n\nThe pages and scripts that this package serves contain these libraries.\n\n";
      this.emitFile({ type: "asset", fileName: NOTICES, source: heading + [...licences].sort().join("") });
    },
  };
}

const manifest = JSON.parse(await readFile("package.json", "utf8")) as Record<string, object>;
const dependencies = { ...manifest.dependencies, ...manifest.peerDependencies };

export default defineConfig({
  plugins: [inlineBundles()],
  build: {
    ...TARGETS,
    minify: false,
    sourcemap: true,
    cssMinify: true,
    lib: {
      formats: ["es"],
      entry: {
        server: "src/server/index.ts",
        embed: "src/embed/index.ts",
        frame: "src/frame/index.ts",
        login: "src/login/index.ts",
        react: "src/react/index.ts",
        "oidc-provider": "src/providers/oidc-provider/index.ts",
        "better-auth": "src/providers/better-auth/index.ts",
        bridge: "src/bridge/index.ts",
        cli: "src/cli/main.ts",
      },
    },
    rolldownOptions: {
      external: [/^node:/, ...Object.keys(dependencies).map((name) => new RegExp(`^${name}(/|$)`))],
      checks: { pluginTimings: false },
      output: {
        chunkFileNames: "chunks/[name]-[hash].js",
        // So that a server component can render it.
        banner: ({ name }) => (name === "react" ? '"use client";' : ""),
      },
    },
  },
});
