// Encrypts the bridge's cookies as compact JWEs (RFC 7516) with `dir` and `A256GCM`. The format is stored data.
// It uses node:crypto, because a JOSE library goes through WebCrypto's thread pool, at twice the cost of a whole request.
import { createCipheriv, createDecipheriv, createSecretKey, hkdfSync, randomBytes, type KeyObject } from "node:crypto";
import { now } from "../../server/internal.js";

const VERSION = 1;
const HEADER = Buffer.from(JSON.stringify({ alg: "dir", enc: "A256GCM" })).toString("base64url");
const HEADER_BYTES = Buffer.from(HEADER);
const IV_BYTES = 12;
/** Without this, Node would accept a tag that was cut short. */
const GCM = { authTagLength: 16 };

interface Content {
  v: number;
  kind: string;
  exp: number;
  value: unknown;
}

export interface Decrypted<Value> {
  value: Value;
  /** In seconds since 1970. */
  exp: number;
  /** It was encrypted with another key than the first. */
  hasOldKey: boolean;
}

function decryptWith(key: KeyObject, [, , iv, ciphertext, tag]: string[]): string | undefined {
  try {
    const decipher = createDecipheriv("aes-256-gcm", key, Buffer.from(iv!, "base64url"), GCM);
    decipher.setAAD(HEADER_BYTES).setAuthTag(Buffer.from(tag!, "base64url"));
    const plaintext = decipher.update(Buffer.from(ciphertext!, "base64url"));
    decipher.final();
    return plaintext.toString();
  } catch {
    return undefined;
  }
}

export class CookieCipher {
  readonly #keys: KeyObject[];

  constructor(keys: string[], issuer: string) {
    this.#keys = keys.map((key) =>
      createSecretKey(Buffer.from(hkdfSync("sha256", key, issuer, "fedcm-button bridge", 32))),
    );
  }

  /** `kind` keeps one cookie from being taken for another. */
  encrypt(kind: string, value: unknown, exp: number): string {
    const iv = randomBytes(IV_BYTES);
    const cipher = createCipheriv("aes-256-gcm", this.#keys[0]!, iv, GCM).setAAD(HEADER_BYTES);
    const ciphertext = Buffer.concat([cipher.update(JSON.stringify({ v: VERSION, kind, exp, value })), cipher.final()]);
    return [HEADER, "", ...[iv, ciphertext, cipher.getAuthTag()].map((part) => part.toString("base64url"))].join(".");
  }

  /** Returns nothing for a text that is forged, cut, expired, or of a later version. */
  decrypt<Value>(kind: string, text: string): Decrypted<Value> | undefined {
    const parts = text.split(".");
    if (parts.length !== 5 || parts[0] !== HEADER) return undefined;
    for (const [index, key] of this.#keys.entries()) {
      const plaintext = decryptWith(key, parts);
      if (!plaintext) continue;
      const content = JSON.parse(plaintext) as Content;
      const isUsable = content.v === VERSION && content.kind === kind && content.exp > now();
      return isUsable ? { value: content.value as Value, exp: content.exp, hasOldKey: index > 0 } : undefined;
    }
    return undefined;
  }
}
