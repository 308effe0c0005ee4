// An ESLint rule. The import plugins' no-cycle rules pass over type-only imports, and have no option to count them.
import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import ts from "typescript";

/** The project's files that a text imports, each with the place of its import. */
function importsIn(text, file) {
  return ts.preProcessFile(text).importedFiles.flatMap(({ fileName, pos }) => {
    const named = resolve(dirname(file), fileName.replace(/\?.*/, ""));
    const target = fileName.startsWith(".") && [named.replace(/\.js$/, ".ts"), named].find(existsSync);
    return target ? [{ target, pos }] : [];
  });
}

/** The files from `from` to `to`, if imports lead there. */
function trail(from, to, visited) {
  if (from === to) return [to];
  if (visited.has(from)) return undefined;
  visited.add(from);
  for (const { target } of importsIn(readFileSync(from, "utf8"), from)) {
    const rest = trail(target, to, visited);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

export default {
  meta: { type: "problem", messages: { circle: "This import closes a circle: {{ files }}." } },
  create: ({ filename, sourceCode, cwd, report }) => ({
    Program() {
      const visited = new Set();
      for (const { target, pos } of importsIn(sourceCode.text, filename)) {
        const files = trail(target, filename, visited)?.map((file) => relative(cwd, file));
        if (!files) continue;
        report({ loc: sourceCode.getLocFromIndex(pos), messageId: "circle", data: { files: files.join(" → ") } });
      }
    },
  }),
};
