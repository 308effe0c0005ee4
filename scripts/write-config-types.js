// Part of the build: replaces the declarations of src/server/config/shapes.ts, which name zod, with the plain types.
import { writeFile } from "node:fs/promises";
import ts from "typescript";

const SOURCE = "src/server/config/shapes.ts";
const { options } = ts.parseJsonConfigFileContent(
  ts.readConfigFile("tsconfig.json", ts.sys.readFile).config,
  ts.sys,
  ".",
);
const program = ts.createProgram([SOURCE], options);
const checker = program.getTypeChecker();

const declarations = program
  .getSourceFile(SOURCE)
  .statements.filter(ts.isTypeAliasDeclaration)
  .map(({ name }) => {
    const flags = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.InTypeAlias;
    return `export type ${name.text} = ${checker.typeToString(checker.getTypeAtLocation(name), undefined, flags)};\n`;
  });
await writeFile("dist/types/server/config/shapes.d.ts", declarations.join(""));
