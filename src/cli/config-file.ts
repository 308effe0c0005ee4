// Reads the config file as people save it: any Unicode encoding, with comments and trailing commas.
import { readFile } from "node:fs/promises";
import { getNodeValue, parseTree, printParseErrorCode, type Node, type ParseError } from "jsonc-parser";
import { checkConfig, type CheckedConfig, type Client, type Config } from "../server/config/config.js";
import { InputError } from "./command.js";

export type FileConfig = CheckedConfig & { clients: Client[] };

/** JSON starts with an ASCII character, so a zero byte marks UTF-16 even without a byte-order mark. */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0 || (first === 0xfe && second === 0xff)) return "utf-16be";
  return second === 0 || (first === 0xff && second === 0xfe) ? "utf-16le" : "utf-8";
}

function place(text: string, offset: number): string {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  return `line ${lines.length}, column ${lines.at(-1)!.length + 1}`;
}

export function decode(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes);
  const broken = text.search(/[\0\ufffd]/);
  if (broken >= 0) throw new Error(`${place(text, broken)} is not ${encoding.toUpperCase()}. Save the file as UTF-8.`);
  return text;
}

/** A parser keeps the last of two equal keys, and would lose the first without a word. */
function refuseRepeatedKeys(node: Node, text: string): void {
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

function parse(text: string): unknown {
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  const [error] = errors;
  if (error) {
    const words = printParseErrorCode(error.error).replace(/(?<=.)[A-Z]/g, " $&");
    const found = JSON.stringify(text.slice(error.offset, error.offset + Math.min(error.length, 20)));
    throw new Error(`${place(text, error.offset)} is not JSON: ${words.toLowerCase()} at ${found}.`);
  }
  refuseRepeatedKeys(tree!, text);
  return getNodeValue(tree!);
}

export async function readConfigFile(path: string): Promise<FileConfig> {
  try {
    return checkConfig(parse(decode(await readFile(path))) as Config) as FileConfig;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(`${path}: ${code === "ENOENT" ? "no such file." : message}`);
  }
}
