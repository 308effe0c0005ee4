// The cookies of one request, and the changes that its answer makes to them.
import { now } from "../../server/internal.js";
import type { CookieCipher, Decrypted } from "./cipher.js";
import { ATTRIBUTES, CLOCK_SKEW_SECONDS, COOKIE_PREFIX, type CookieRule, type Cookies, type Kind } from "./table.js";

/** How one bridge writes its cookies. */
export interface CookieFormat {
  cipher: CookieCipher;
  rules: Record<Kind, CookieRule>;
  basePath: string;
}

/** Made once, because a page view looks up several, and a new string is slow to look up. */
const NAMES: Partial<Record<Kind, string>> = {};

const nameOf = (kind: Kind, id?: string): string =>
  id ? `${COOKIE_PREFIX}${kind}_${id}` : (NAMES[kind] ??= COOKIE_PREFIX + kind);

/** Unlike a cookie library, this keeps every value of a name. Two apps on one domain may both use `sessionid`. */
function parseCookies(header: string): Map<string, string[]> {
  const cookies = new Map<string, string[]>();
  for (const pair of header.split(";")) {
    const mark = pair.indexOf("=");
    const value = pair.slice(mark + 1).trim();
    if (mark < 1 || !value) continue;
    const name = pair.slice(0, mark).trim();
    if (!cookies.get(name)?.push(value)) cookies.set(name, [value]);
  }
  return cookies;
}

/** The cookies as the browser sent them. A function that is given only these cannot write one. */
export class ReceivedCookies {
  /** By name, the encrypted cookies that have been read. */
  protected readonly opened = new Map<string, { kind: Kind; content: Decrypted<unknown> | undefined }>();
  protected readonly format: CookieFormat;
  readonly #values: Map<string, string[]>;

  constructor(header: string, format: CookieFormat) {
    this.#values = parseCookies(header);
    this.format = format;
  }

  /** Every value that came under the name of one of the provider's cookies. */
  providerValues(name: string): string[] {
    return this.#values.get(name) ?? [];
  }

  /** The ids of the bridge's cookies of one kind, oldest first. */
  ids(kind: Kind): string[] {
    const prefix = `${nameOf(kind)}_`;
    return [...this.#values.keys()]
      .filter((name) => name.startsWith(prefix) && /^[\w-]+$/.test(name))
      .map((name) => name.slice(prefix.length));
  }

  /** One of the bridge's cookies as it came, or "". */
  text(kind: Kind, id?: string): string {
    return this.#values.get(nameOf(kind, id))?.[0] ?? "";
  }

  /** How much of the Cookie header one of the bridge's cookies takes. */
  sizeOf(kind: Kind, id?: string): number {
    return nameOf(kind, id).length + this.text(kind, id).length;
  }

  /** An encrypted cookie's value, with its end and the age of its key. One that does not decrypt counts as absent. */
  open<K extends Kind>(kind: K, id?: string): Decrypted<Cookies[K]> | undefined {
    const [name, text] = [nameOf(kind, id), this.text(kind, id)];
    if (text && !this.opened.has(name))
      this.opened.set(name, { kind, content: this.format.cipher.decrypt(kind, text) });
    return this.opened.get(name)?.content as Decrypted<Cookies[K]> | undefined;
  }

  read<K extends Kind>(kind: K, id?: string): Cookies[K] | undefined {
    return this.open(kind, id)?.value;
  }
}

/** What is written here goes to the browser. Reading still gives what came. */
export class CookieJar extends ReceivedCookies {
  readonly #lines = new Map<string, string>();

  write<K extends Kind>(kind: K, value: Cookies[K], options: { id?: string; seconds?: number | undefined } = {}): void {
    const { cipher, rules } = this.format;
    const seconds = options.seconds ?? rules[kind].seconds;
    const exp = now() + seconds + (rules[kind].isBrief ? CLOCK_SKEW_SECONDS : 0);
    const text = rules[kind].isPlain ? String(value) : cipher.encrypt(kind, value, exp);
    this.#set(kind, nameOf(kind, options.id), text, seconds);
  }

  remove(kind: Kind, id?: string): void {
    if (this.text(kind, id)) this.#set(kind, nameOf(kind, id), "", 0);
    else this.#lines.delete(nameOf(kind, id));
  }

  /** The answer's Set-Cookie lines. They also bring each cookie that was read under an older key up to the first. */
  finish(): string[] {
    for (const [name, { kind, content }] of this.opened) {
      if (!content?.hasOldKey || this.#lines.has(name)) continue;
      this.#set(kind, name, this.format.cipher.encrypt(kind, content.value, content.exp), content.exp - now());
    }
    return [...this.#lines.values()];
  }

  /** Names and values are the bridge's own, and need no escaping. A cookie library's checks cost a tenth of a page view. */
  #set(kind: Kind, name: string, text: string, seconds: number): void {
    const { path = this.format.basePath } = this.format.rules[kind];
    this.#lines.set(name, `${name}=${text}; Max-Age=${Math.ceil(seconds)}; Path=${path}; ${ATTRIBUTES}`);
  }
}
