// Reads the cookie keys as operators type them: in a variable, a file or a list.

export const MIN_KEY_LENGTH = 32;

/** `openssl rand -base64 64` breaks one key over two lines. */
const WRAPPED_BASE64 = /^([A-Za-z\d+/]{64}\r?\n)+[A-Za-z\d+/]{1,30}=+$/;

const withoutQuotes = (text: string): string => text.trim().replace(/^(\[\s*)?["']|["'](\s*])?$|^[[\]]$/g, "");

/** A key may be a sentence, so spaces and semicolons separate keys only where each part is long enough to be one. */
function keysInLine(line: string): string[] {
  const parts = line
    .split(/[\s;]+/)
    .map(withoutQuotes)
    .filter(Boolean);
  return parts.every((part) => part.length >= MIN_KEY_LENGTH) ? parts : [withoutQuotes(line)];
}

/** The keys in some texts, each of which may hold several. */
export const splitKeys = (texts: string[]): string[] =>
  texts.flatMap((text) =>
    WRAPPED_BASE64.test(text.trim()) ? [text.trim()] : text.split(/[\r\n]+/).flatMap(keysInLine),
  );

export const isComment = (key: string): boolean => key.startsWith("# ");

/**
 * The first key encrypts, so a comment goes after the real ones. It must still decrypt, as version 0.4 encrypted with it.
 * The texts follow as they were typed, because version 0.3 used each as one key.
 */
export const cipherKeys = (texts: string[]): string[] => [
  ...new Set([
    ...splitKeys(texts).toSorted((a, b) => Number(isComment(a)) - Number(isComment(b))),
    ...texts.filter((text) => text.length >= MIN_KEY_LENGTH),
  ]),
];
