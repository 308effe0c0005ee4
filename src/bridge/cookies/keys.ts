// The cookie keys, as operators type them, and the cipher that they make.
import { hkdfSync } from "node:crypto";
import { compactDecrypt, CompactEncrypt } from "jose";
import { now } from "../../server/internal.js";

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
const cipherKeys = (texts: string[]): string[] => [
  ...new Set([
    ...splitKeys(texts).toSorted((a, b) => Number(isComment(a)) - Number(isComment(b))),
    ...texts.filter((text) => text.length >= MIN_KEY_LENGTH),
  ]),
];

/** A cookie is a compact JWE (RFC 7516) with this header, around `Content`. The format is stored data. */
const HEADER = { alg: "dir", enc: "A256GCM" };
const ONLY_THAT_HEADER = { keyManagementAlgorithms: [HEADER.alg], contentEncryptionAlgorithms: [HEADER.enc] };
const VERSION = 1;

interface Content {
  v: number;
  kind: string;
  /** In seconds since 1970. */
  exp: number;
  value: unknown;
}

export interface Decrypted<Value> extends Pick<Content, "exp"> {
  value: Value;
  /** It was encrypted with another key than the first. */
  hasOldKey: boolean;
}

export class CookieCipher {
  readonly #keys: Promise<CryptoKey>[];

  constructor(texts: string[], issuer: string) {
    this.#keys = cipherKeys(texts).map((text) => {
      const bytes = hkdfSync("sha256", text, issuer, "fedcm-button bridge", 32);
      return crypto.subtle.importKey("raw", bytes, "AES-GCM", false, ["encrypt", "decrypt"]);
    });
  }

  /** `kind` keeps one cookie from being taken for another. */
  async encrypt(kind: string, value: unknown, exp: number): Promise<string> {
    const plaintext = Buffer.from(JSON.stringify({ v: VERSION, kind, exp, value } satisfies Content));
    return new CompactEncrypt(plaintext).setProtectedHeader(HEADER).encrypt(await this.#keys[0]!);
  }

  /** Resolves with nothing for a text that is forged, cut, expired, or of a later version. */
  async decrypt<Value>(kind: string, text: string): Promise<Decrypted<Value> | undefined> {
    if (!text) return undefined;
    for (const [index, key] of this.#keys.entries()) {
      const opened = await compactDecrypt(text, await key, ONLY_THAT_HEADER).catch(() => undefined);
      if (!opened) continue;
      const content = JSON.parse(new TextDecoder().decode(opened.plaintext)) as Content;
      const isUsable = content.v === VERSION && content.kind === kind && content.exp > now();
      return isUsable ? { value: content.value as Value, exp: content.exp, hasOldKey: index > 0 } : undefined;
    }
    return undefined;
  }
}
