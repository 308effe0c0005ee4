import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { ROOT } from "./cli.js";

const names = (await readdir(join(ROOT, "docs"))).filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`);

/** The text of each page of the manual, by path. */
export const PAGES = new Map(
  await Promise.all(
    ["README.md", "SECURITY.md", "CONTRIBUTING.md", "UPGRADING.md", ...names].map(async (path) => [
      path,
      await readFile(join(ROOT, path), "utf8"),
    ]),
  ),
);

/** The code blocks in one language, of one page or of all. There is always one at least. */
export function samples(language, page) {
  const blocks = (page ? [PAGES.get(page)] : [...PAGES.values()]).flatMap((text) => [
    ...text.matchAll(/^```(\w+)\n(.*?)^```/gms),
  ]);
  const found = blocks.filter(([, name]) => name === language).map(([, , code]) => code);
  if (!found.length) throw new Error(`The manual has no ${language} sample.`);
  return found;
}
