// Fills the tables of docs/reference.md from the manifest, the JSON Schema and the labels. --check only compares.
import { readFile, writeFile } from "node:fs/promises";
import { format, resolveConfig } from "prettier";
import { buttonLabels, englishLabels } from "../src/common/labels/catalog.js";

const PAGE = "docs/reference.md";
const readJson = async (path) => JSON.parse(await readFile(path, "utf8"));
const code = (text) => `\`${text}\``;
const table = (head, rows) =>
  [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");

const values = ({ text }) =>
  text === "boolean"
    ? "Flag"
    : (text
        .match(/(?<=")\w+(?=")/g)
        ?.map(code)
        .join(", ") ?? "");

const configRows = ({ properties = {} }, prefix) =>
  Object.entries(properties).flatMap(([key, schema]) => [
    ...(schema.description
      ? [[code(prefix + key), typeof schema.default === "boolean" ? code(schema.default) : "", schema.description]]
      : []),
    ...configRows(schema.items ?? schema, `${prefix}${key}${schema.items ? "[]" : ""}.`),
  ]);

const { attributes } = (await readJson("dist/custom-elements.json")).modules[0].declarations[0];
const tables = {
  attributes: table(
    ["Attribute", "Values", "Meaning"],
    attributes.map(({ name, type, description }) => [code(name), values(type), description]),
  ),
  config: table(["Key", "Default", "Meaning"], configRows(await readJson("dist/config.schema.json"), "")),
  labels: `${table(
    ["Label", "In English"],
    Object.entries(englishLabels()).map(([key, text]) => [code(key), text]),
  )}

Built in: ${Object.keys(buttonLabels()).sort().map(code).join(", ")}. \`pt\` is Brazilian, and \`zh\` is Simplified.`,
};

const before = await readFile(PAGE, "utf8");
const filled = before.replace(
  /<!-- (\w+) -->.*?<!-- \/\1 -->/gs,
  (_, name) => `<!-- ${name} -->\n\n${tables[name]}\n\n<!-- /${name} -->`,
);
const after = await format(filled, { ...(await resolveConfig(PAGE)), filepath: PAGE });
if (!process.argv.includes("--check")) await writeFile(PAGE, after);
else if (after !== before) throw new Error(`${PAGE} is out of date. Run npm run docs.`);
