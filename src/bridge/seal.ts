// A sealed value is a compact JWE. docs/bridge.md has the format, which is stored data.
import { hash, hkdfSync } from "node:crypto";
import { compactDecrypt, CompactEncrypt } from "jose";

const VERSION = 1;
/** A browser sends the same cookies at every page view, and opening one costs more than the rest of the request. */
const CACHED_VALUES = 2000;

export interface Opened<Value> {
  value: Value;
  /** In seconds since 1970. */
  exp: number;
  /** It was sealed by another key than the first. */
  isOld: boolean;
}

export const now = (): number => Math.floor(Date.now() / 1000);

export class Sealer {
  readonly #keys: Promise<CryptoKey[]>;
  readonly #cache = new Map<string, Opened<unknown>>();

  constructor(texts: string[], issuer: string) {
    const derive = (text: string): ArrayBuffer => hkdfSync("sha256", text, issuer, "fedcm-button bridge", 32);
    this.#keys = Promise.all(
      texts.map((text) => crypto.subtle.importKey("raw", derive(text), "AES-GCM", false, ["encrypt", "decrypt"])),
    );
  }

  /** `kind` keeps one cookie from being taken for another. */
  async seal(kind: string, value: unknown, exp: number): Promise<string> {
    const content = new TextEncoder().encode(JSON.stringify({ v: VERSION, kind, exp, value }));
    return new CompactEncrypt(content)
      .setProtectedHeader({ alg: "dir", enc: "A256GCM" })
      .encrypt((await this.#keys)[0]!);
  }

  /** Resolves with nothing for a text that is forged, cut, expired, or of a later version. */
  async open<Value>(kind: string, text: string): Promise<Opened<Value> | undefined> {
    // A digest, since a piece of the Cookie header would keep all of that header in memory.
    const id = kind + hash("sha256", text, "base64");
    const cached = this.#cache.get(id);
    const opened = cached ?? (await this.#decrypt(kind, text));
    if (!opened || opened.exp <= now()) return undefined;
    if (!cached && this.#cache.set(id, opened).size > CACHED_VALUES) {
      this.#cache.delete(this.#cache.keys().next().value!);
    }
    return opened as Opened<Value>;
  }

  async #decrypt(kind: string, text: string): Promise<Opened<unknown> | undefined> {
    const options = { keyManagementAlgorithms: ["dir"], contentEncryptionAlgorithms: ["A256GCM"] };
    for (const [index, key] of (await this.#keys).entries()) {
      const result = await compactDecrypt(text, key, options).catch(() => undefined);
      if (!result) continue;
      const content = JSON.parse(new TextDecoder().decode(result.plaintext)) as Opened<unknown> & {
        v: number;
        kind: string;
      };
      return content.v === VERSION && content.kind === kind
        ? { value: content.value, exp: content.exp, isOld: index > 0 }
        : undefined;
    }
    return undefined;
  }
}
