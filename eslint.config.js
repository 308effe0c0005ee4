import js from "@eslint/js";
import { configs as lit } from "eslint-plugin-lit";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";
import noImportCircles from "./scripts/no-import-circles.js";

/** A folder of `src` may import itself, `common`, and the folders named here. */
const layer = (folder, ...allowed) => ({
  files: [`src/${folder}/**`],
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: [
          ...["embed", "attach", "frame", "login", "server", "providers", "bridge", "react", "cli"]
            .filter((other) => other !== folder && !allowed.includes(other))
            .map((other) => ({
              regex: `\\.\\./${other}/(?!.*\\?bundle$)`,
              allowTypeImports: folder === "react" && other === "embed",
              message: "Move shared code to src/common.",
            })),
          ...(folder === "cli" ? [] : [{ regex: "^node:", message: "Only src/cli may import from Node." }]),
        ],
      },
    ],
  },
});

/** `toSrc` leads from the folder's files to `src`. */
const onlyServerExports = (folder, toSrc) => ({
  files: [folder],
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: [
          {
            regex: `^${toSrc.replaceAll(".", "\\.")}(?!server/(index|internal|for-bridge)\\.js$)`,
            message: "Use only server/index.js, server/internal.js and server/for-bridge.js.",
          },
        ],
      },
    ],
  },
});

export default defineConfig(
  { ignores: ["dist", "test/interop/.apps"] },
  js.configs.recommended,
  { files: ["src/cli/**"], ignores: ["src/cli/terminal.ts"], rules: { "no-console": "error" } },
  {
    plugins: { local: { rules: { "no-import-circles": noImportCircles } } },
    rules: { "local/no-import-circles": "error" },
  },
  { files: ["**/*.ts"], extends: [typescript.configs.recommended] },
  { files: ["**/*.ts"], rules: { "@typescript-eslint/explicit-module-boundary-types": "error" } },
  { files: ["src/frame/**", "demo/site/browser/**"], extends: [lit["flat/recommended"]] },
  { files: ["**/*.{js,jsx}"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { files: ["**/*.jsx"], languageOptions: { parserOptions: { ecmaFeatures: { jsx: true } } } },
  { files: ["test/**/*.component.js"], languageOptions: { globals: globals.mocha } },
  {
    files: ["test/**"],
    rules: {
      "no-restricted-properties": [
        "error",
        ...["goBack", "goForward", "reload"].map((property) => ({ property, message: "Use support/history.js." })),
      ],
    },
  },
  ...["common", "embed", "attach", "frame", "login", "server"].map((folder) => layer(folder)),
  layer("react"),
  layer("cli", "server", "bridge"),
  onlyServerExports("src/providers/**", "../../"),
  onlyServerExports("src/bridge/*", "../"),
  onlyServerExports("src/bridge/*/*", "../../"),
);
