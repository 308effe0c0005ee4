// The last step of the build: the config's JSON Schema and the custom-elements manifest.
import { chmod, readFile, writeFile } from "node:fs/promises";
import { create, ts } from "@custom-elements-manifest/analyzer";
import * as z from "zod/mini";
import { LOOK } from "../src/common/look/options.js";
import { configSchema } from "../src/server/config/schema.js";

const writeJson = (path, value) => writeFile(path, `${JSON.stringify(value, null, 2)}\n`);

await writeJson("dist/config.schema.json", {
  title: "fedcm-button config",
  ...z.toJSONSchema(configSchema, { io: "input", target: "draft-7" }),
});

// Each source file is analyzed under the name of the built module that users import.
const SOURCES = { "dist/embed.js": "src/embed/element.ts", "dist/frame.js": "src/frame/personalized-button.ts" };
const modules = [];
for (const [built, source] of Object.entries(SOURCES)) {
  // The analyzer reads a tag only at the start of a line, and does not resolve types.
  const text = (await readFile(source, "utf8"))
    .replace(/ @attr /g, "\n * @attr ")
    .replace(/Choice<"(.+?)">/g, (_, name) => LOOK[name].map((word) => `"${word}"`).join(" | "));
  modules.push(ts.createSourceFile(built, text, ts.ScriptTarget.Latest, true));
}
const manifest = create({ modules });
for (const element of manifest.modules.flatMap((module) => module.declarations)) {
  element.members = element.members.filter((member) => !member.static && (member.privacy ?? "public") === "public");
}
await writeJson("dist/custom-elements.json", manifest);

await chmod("dist/cli.js", 0o755);
