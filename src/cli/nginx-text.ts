// Keeps text as text in nginx's config.
import { InputError } from "./command.js";

const LONGEST_WORD = 4000;

export function quote(text: string, field: string): string {
  if (Buffer.byteLength(text) > LONGEST_WORD) throw new InputError(`${field} is too long for nginx. Shorten it.`);
  return `"${text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
}

/** nginx has no escape for `$` in a value. */
export function literal(text: string, field: string): string {
  if (text.includes("$")) throw new InputError(`${field} holds a $, which nginx would read as a variable. Remove it.`);
  return quote(text, field);
}
