import { parse, type DefaultTreeAdapterTypes as Tree } from "parse5";
import type { Answer } from "./ask.js";

function find(node: Tree.Node, name: string): Tree.Element[] {
  if (node.nodeName === name) return [node as Tree.Element];
  return "childNodes" in node ? node.childNodes.flatMap((child) => find(child, name)) : [];
}

/** A page's elements with this name, as a browser parses them. */
export const elementsOf = ({ bytes }: Answer, name: string): Tree.Element[] => find(parse(bytes.toString()), name);

export const attributeOf = ({ attrs }: Tree.Element, name: string): string | undefined =>
  attrs.find((each) => each.name === name)?.value;
