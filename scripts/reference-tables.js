// Fills the manual's tables from the manifest, the JSON Schema, the labels and the click's plan. --check only compares.
import { readFile, writeFile } from "node:fs/promises";
import { format, resolveConfig } from "prettier";
import { plan } from "../src/embed/sign-in/plan.ts";
import { PATHS, situationOf } from "./click-paths.js";
import { buttonLabels, englishLabels } from "../src/common/labels/catalog.js";

const PAGES = ["docs/reference.md", "docs/concepts.md"];
const readJson = async (path) => JSON.parse(await readFile(path, "utf8"));
const code = (text) => `\`${text}\``;
const table = (head, rows) =>
  [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");

const wordsOf = ({ text }) => text.match(/(?<=")\w+(?=")/g) ?? [];

/** A description may end in its default, where that is no plain value. */
function splitDefault(description) {
  const [, meaning, byDefault] = /^(.*?)(?: (?:By default (.+)|(Required))\.)?$/s.exec(description).filter(Boolean);
  return { meaning, byDefault: byDefault?.replace(/^\w/, (letter) => letter.toUpperCase()) };
}

function attributeRow({ name, type, description }) {
  const { meaning, byDefault } = splitDefault(description);
  const words = wordsOf(type).map(code);
  const isFlag = type.text === "boolean";
  return [
    code(name),
    isFlag ? "Flag" : words.join(", ") || "Text",
    byDefault ?? (isFlag ? "Off" : (words[0] ?? "None")),
    meaning,
  ];
}

const configRows = ({ properties = {}, required = [] }, prefix) =>
  Object.entries(properties).flatMap(([key, schema]) => {
    const { meaning, byDefault } = splitDefault(schema.description ?? "None");
    const value = "default" in schema && code(JSON.stringify(schema.default));
    const row = [code(prefix + key), byDefault || value || (required.includes(key) ? "Required" : "None"), meaning];
    return [
      ...(schema.description ? [row] : []),
      ...configRows(schema.items ?? schema, `${prefix}${key}${schema.items ? "[]" : ""}.`),
    ];
  });

const STEPS = {
  dialog: "the browser's dialog",
  popup: "the provider's popup",
  "site-login": "the site's login",
};

const { attributes } = (await readJson("dist/custom-elements.json")).modules[0].declarations[0];
const tables = {
  attributes: table(["Attribute", "Values", "Default", "Meaning"], attributes.map(attributeRow)),
  paths: table(
    ["Situation", "Steps, in order"],
    PATHS.map(([name, changes]) => [
      name,
      plan(situationOf(changes))
        // The visitor sees nothing of that message.
        .filter((step) => step !== "record-click")
        .map((step) => STEPS[step])
        .join(", "),
    ]),
  ),
  config: table(["Key", "Default", "Meaning"], configRows(await readJson("dist/config.schema.json"), "")),
  labels: `${table(
    ["Label", "In English"],
    Object.entries(englishLabels()).map(([key, text]) => [code(key), text]),
  )}

Built in: ${Object.keys(buttonLabels()).sort().map(code).join(", ")}. \`pt\` is Brazilian, and \`zh\` is Simplified.`,
};

for (const page of PAGES) {
  const before = await readFile(page, "utf8");
  const filled = before.replace(
    /<!-- (\w+) -->.*?<!-- \/\1 -->/gs,
    (_, name) => `<!-- ${name} -->\n\n${tables[name]}\n\n<!-- /${name} -->`,
  );
  const after = await format(filled, { ...(await resolveConfig(page)), filepath: page });
  if (!process.argv.includes("--check")) await writeFile(page, after);
  else if (after !== before) throw new Error(`${page} is out of date. Run npm run docs.`);
}
