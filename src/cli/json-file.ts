// Reads JSON as people save it: in UTF-8 or with a byte-order mark, and with comments and trailing commas.
import { legacyHookDecode } from "@exodus/bytes/encoding-lite.js";
import { parseTree, printParseErrorCode, type Node, type ParseError } from "jsonc-parser";
import { InputError } from "./command.js";

function place(text: string, offset: number): string {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  return `line ${lines.length}, column ${lines.at(-1)!.length + 1}`;
}

/** Throws if a character would be lost. */
export function decode(bytes: Uint8Array): string {
  const text = legacyHookDecode(bytes);
  const broken = text.search(/[\0\ufffd]/);
  if (broken >= 0) throw new Error(`${place(text, broken)} is not UTF-8. Save the file as UTF-8.`);
  return text;
}

/** A parser keeps the last of two equal keys, and would lose the first without a word. */
export function refuseRepeatedKeys(node: Node, text: string): void {
  const keys = new Set<unknown>();
  for (const child of node.children ?? []) {
    if (node.type === "object") {
      const key: unknown = child.children![0]!.value;
      if (keys.has(key)) throw new Error(`${place(text, child.offset)} repeats ${JSON.stringify(key)}. Keep one.`);
      keys.add(key);
    }
    refuseRepeatedKeys(child, text);
  }
}

/** An error quotes what it found, unless the text `hasSecrets`. */
export function parseJson(text: string, { hasSecrets = false } = {}): Node {
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  const [error] = errors;
  if (error) {
    const words = printParseErrorCode(error.error).replace(/(?<=.)[A-Z]/g, " $&");
    const found = JSON.stringify(text.slice(error.offset, error.offset + Math.min(error.length, 20)));
    throw new Error(
      `${place(text, error.offset)} is not JSON: ${words.toLowerCase()}${hasSecrets ? "" : ` at ${found}`}.`,
    );
  }
  return tree!;
}

/** Runs `read`, and has any error of its name the file. */
export async function namingFile<Value>(name: string, read: () => Promise<Value>): Promise<Value> {
  try {
    return await read();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(`${name}: ${code === "ENOENT" ? "no such file." : message}`);
  }
}
