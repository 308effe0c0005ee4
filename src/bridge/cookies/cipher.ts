// Encrypts and decrypts the bridge's cookies.
import { hkdfSync } from "node:crypto";
import { compactDecrypt, CompactEncrypt } from "jose";
import { now } from "../../server/internal.js";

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

  /** The first key encrypts, and all decrypt. */
  constructor(keys: string[], issuer: string) {
    this.#keys = keys.map((text) => {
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
