// Changes JSON that has comments, and leaves every other character as it was. jsonc-parser's own `modify` moves or
// drops the comments beside a change, and parses the whole text again for each.
import { createScanner, type Edit, type Node } from "jsonc-parser";

export interface Change {
  /** The indexes of the items to take out, with the comments inside them. Those around them stay. */
  remove?: ReadonlySet<number>;
  /** Items for the end of a list, or members for the end of an object. Each is JSON on one line. */
  add?: string[];
  onOwnLines?: boolean;
}

const endOf = ({ offset, length }: Node): number => offset + length;

/** Collects changes to the nodes of one parse of a text, and makes them all in one pass. */
export class JsonEditor {
  readonly #text: string;
  readonly #newline: string;
  readonly #edits: Edit[] = [];

  constructor(text: string) {
    this.#text = text;
    this.#newline = text.includes("\r\n") ? "\r\n" : "\n";
  }

  /** Call it once for a list or an object, and not for one inside an item that is removed. */
  change(parent: Node, { remove = new Set(), add = [], onOwnLines = false }: Change): void {
    if (!remove.size && !add.length) return;
    const items = parent.children!;
    const hasTrailingComma = items.length > 0 && this.#commaAfter(items.at(-1)!) !== undefined;
    for (const index of remove) this.#remove(items[index]!);

    const lastKept = items.findLast((_, index) => !remove.has(index));
    const comma = lastKept && this.#commaAfter(lastKept);
    if (lastKept && comma === undefined && add.length) this.#splice(endOf(lastKept), 0, ",");
    if (comma !== undefined && !add.length && !hasTrailingComma) this.#splice(comma, 1);
    if (add.length) this.#append(parent, add, onOwnLines, hasTrailingComma);
  }

  result(): string {
    let [result, done] = ["", 0];
    for (const { offset, length, content } of this.#edits.toSorted((a, b) => a.offset - b.offset)) {
      result += this.#text.slice(done, offset) + content;
      done = Math.max(done, offset + length);
    }
    return result + this.#text.slice(done);
  }

  #splice(offset: number, length: number, content = ""): void {
    this.#edits.push({ offset, length, content });
  }

  #commaAfter(item: Node): number | undefined {
    const scanner = createScanner(this.#text, true);
    scanner.setPosition(endOf(item));
    scanner.scan();
    return this.#text[scanner.getTokenOffset()] === "," ? scanner.getTokenOffset() : undefined;
  }

  /** Where the run of these characters starts that ends at `offset`. */
  #startOfRun(offset: number, characters: string): number {
    while (offset && characters.includes(this.#text[offset - 1]!)) offset--;
    return offset;
  }

  /** The indent before `offset`, if nothing else is before it on its line. */
  #indentBefore(offset: number): string | undefined {
    const start = this.#startOfRun(offset, " \t");
    return this.#text[start - 1] === "\n" ? this.#text.slice(start, offset) : undefined;
  }

  /** The indent of a node's line, as far as that line starts with the node or with one around it. */
  #indentOf(node: Node | undefined): string {
    return node ? (this.#indentBefore(node.offset) ?? this.#indentOf(node.parent)) : "";
  }

  #remove(item: Node): void {
    let start = this.#startOfRun(item.offset, " \t");
    const endsLine = /^[ \t]*,?[ \t]*\r?\n/.test(this.#text.slice(endOf(item)));
    // An item that is alone on its lines takes the line break before it along.
    if (endsLine && this.#text[start - 1] === "\n") start -= this.#text[start - 2] === "\r" ? 2 : 1;
    this.#splice(start, endOf(item) - start);
    const comma = this.#commaAfter(item);
    if (comma !== undefined) this.#splice(comma, 1);
  }

  #append(parent: Node, items: string[], onOwnLines: boolean, hasTrailingComma: boolean): void {
    const [close, last, outer] = [endOf(parent) - 1, parent.children!.at(-1), this.#indentOf(parent)];
    const isClosedOnOwnLine = this.#indentBefore(close) !== undefined;
    const indent = (last && this.#indentBefore(last.offset)) ?? outer + (outer.includes("\t") ? "\t" : "  ");
    const gap = onOwnLines || isClosedOnOwnLine ? this.#newline + indent : " ";
    const ending = (hasTrailingComma ? "," : "") + (onOwnLines && !isClosedOnOwnLine ? this.#newline + outer : "");
    this.#splice(this.#startOfRun(close, " \t\r\n"), 0, items.map((item) => gap + item).join(",") + ending);
  }
}
