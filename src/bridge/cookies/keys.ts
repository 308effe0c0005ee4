// The cookie keys, as operators give them. Nothing here guesses: a line is a key by one rule, or it is an error.

/** Hex, base64 or base64url. A row of dashes or slashes is none. */
const KEY = /^(?=.*[a-z\d])([a-z\d+/]{32,}|[\w-]{32,})={0,2}$/i;
/** The base64 of a text that breaks the rule, and that cookies were once encrypted with. */
const OLD_TEXT = /^old:([a-z\d+/]+={0,2})$/i;

export const MAKE_KEY = "openssl rand -hex 32";
export const KEY_RULE = "32 or more characters of hex or base64";

interface Entry {
  text: string;
  /** For a message, which must not show the text. */
  place: string;
}

const entriesOf = (lists: string[]): Entry[] =>
  lists.flatMap((list, listIndex) =>
    list.split(/\r\n|\r|\n/).flatMap((line, lineIndex) =>
      line.split(",").flatMap((text, index, all) => {
        const part = all.length > 1 ? `Part ${index + 1} of line` : "Line";
        const source = lists.length > 1 ? `cookieKeys[${listIndex}]` : "the cookie keys";
        return text.trim() ? { text: text.trim(), place: `${part} ${lineIndex + 1} of ${source}` } : [];
      }),
    ),
  );

function problemOf({ text, place }: Entry, index: number): string | undefined {
  if (KEY.test(text)) return undefined;
  if (OLD_TEXT.test(text))
    return index ? undefined : `${place} has "old:", which only decrypts. Put a key above it, from: ${MAKE_KEY}`;
  return (
    `${place} is not a key, which is ${KEY_RULE}, with no comment, quotes or spaces. ` +
    `Remove what does not belong, or make a key with: ${MAKE_KEY}. If the bridge has run with this text, see UPGRADING.md first.`
  );
}

/** What is wrong with lists of keys, each of which separates its keys by commas or line breaks. */
export function keyProblems(lists: string[]): string[] {
  const entries = entriesOf(lists);
  if (!entries.length) return ["There is no cookie key. Set FEDCM_BRIDGE_COOKIE_KEYS, or in code the list cookieKeys."];
  return entries.flatMap((entry, index) => problemOf(entry, index) ?? []);
}

/** The keys of lists that have no problem, in their order. */
export const keysIn = (lists: string[]): string[] =>
  entriesOf(lists).map(({ text }) => {
    const old = OLD_TEXT.exec(text)?.[1];
    return old ? Buffer.from(old, "base64").toString() : text;
  });

/** Stored cookies may also be encrypted with a whole list, or with its text between two commas. */
export const decryptionKeysIn = (lists: string[]): string[] => [
  ...new Set([
    ...keysIn(lists),
    ...lists
      .flatMap((list) => [list, ...list.split(",").map((text) => text.trim())])
      .filter((text) => entriesOf([text]).length),
  ]),
];
