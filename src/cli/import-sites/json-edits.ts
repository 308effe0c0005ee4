// Changes JSON that has comments, and leaves every other character as it was. jsonc-parser's own `modify` moves or
// drops the comments beside a change.
import { createScanner, findNodeAtLocation, type JSONPath, type Node } from "jsonc-parser";
import { parseJson } from "../json-file.js";

const splice = (text: string, offset: number, length: number, insert = ""): string =>
  text.slice(0, offset) + insert + text.slice(offset + length);

const endOf = ({ offset, length }: Node): number => offset + length;
const nodeAt = (text: string, path: JSONPath): Node => findNodeAtLocation(parseJson(text), path)!;
const lineStart = (text: string, offset: number): number => text.lastIndexOf("\n", offset - 1) + 1;
const indentAt = (text: string, offset: number): string =>
  /^[ \t]*/.exec(text.slice(lineStart(text, offset), offset))![0];

/** Where the comma after a list's item is, if it has one. */
function commaAfter(text: string, item: Node): number | undefined {
  const scanner = createScanner(text, true);
  scanner.setPosition(endOf(item));
  scanner.scan();
  return text[scanner.getTokenOffset()] === "," ? scanner.getTokenOffset() : undefined;
}

/** Adds items to the end of a list, or members to the end of an object. Each is JSON on one line. */
export function append(text: string, path: JSONPath, items: string[], { onOwnLines = false } = {}): string {
  if (!items.length) return text;
  const parent = nodeAt(text, path);
  const last = parent.children!.at(-1);
  const close = endOf(parent) - 1;
  const isClosedOnOwnLine = !text.slice(lineStart(text, close), close).trim();
  const at = text.slice(0, close).trimEnd().length;
  const newline = text.includes("\r\n") ? "\r\n" : "\n";
  const outer = indentAt(text, parent.offset);
  const isLastOnOwnLine = last && lineStart(text, last.offset) > parent.offset;
  const indent = isLastOnOwnLine ? indentAt(text, last.offset) : outer + (outer.includes("\t") ? "\t" : "  ");
  const gap = onOwnLines || isClosedOnOwnLine ? newline + indent : " ";
  const hasTrailingComma = last && commaAfter(text, last) !== undefined;

  const ending = (hasTrailingComma ? "," : "") + (onOwnLines && !isClosedOnOwnLine ? newline + outer : "");
  const longer = splice(text, at, 0, items.map((item) => gap + item).join(",") + ending);
  return last && !hasTrailingComma ? splice(longer, endOf(last), 0, ",") : longer;
}

/** Takes an item out of a list, with the comments inside it. Those around it stay. */
export function removeItem(text: string, path: JSONPath, index: number): string {
  const items = nodeAt(text, path).children!;
  const item = items[index]!;
  const ownComma = commaAfter(text, item);
  const start = text.slice(0, item.offset).replace(/[ \t]*$/, "").length;
  let shorter = splice(ownComma === undefined ? text : splice(text, ownComma, 1), start, endOf(item) - start);
  const emptyLine = start === lineStart(text, item.offset) && /^[ \t]*\r?\n/.exec(shorter.slice(start));
  if (emptyLine) shorter = splice(shorter, start, emptyLine[0].length);
  // The item before it is now the last.
  return ownComma === undefined && index ? splice(shorter, commaAfter(text, items[index - 1]!)!, 1) : shorter;
}
