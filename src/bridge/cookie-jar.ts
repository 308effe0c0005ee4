// The cookies of one request, and the changes that its answer makes to them.
import { serialize, type SerializeOptions } from "cookie";
import { now } from "../server/internal.js";
import type { CookieCipher } from "./cipher.js";
import type { BridgeConfig } from "./settings.js";

export const COOKIE_PREFIX = "fedcm_bridge_";

/** Only navigations need these. FedCM's requests are cross-site, so the other kinds are SameSite=None. */
const LAX_KINDS = ["login", "hints", "denied"];

/** A name such as `login_x1` is of the kind `login`. */
const kindOf = (name: string): string => name.split("_")[0]!;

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

export class CookieJar {
  /** When the first of the cookies that have been read ends, in seconds since 1970. */
  firstExpiry = Infinity;
  readonly #received: Map<string, string[]>;
  readonly #values = new Map<string, unknown>();
  readonly #changes = new Map<string, string>();
  readonly #cipher: CookieCipher;
  readonly #config: BridgeConfig;

  constructor(header: string, cipher: CookieCipher, config: BridgeConfig) {
    this.#received = parseCookies(header);
    this.#cipher = cipher;
    this.#config = config;
  }

  get setCookieLines(): string[] {
    return [...this.#changes.values()];
  }

  /** Every value that came under the name of one of the provider's cookies. */
  providerValues(name: string): string[] {
    return this.#received.get(name) ?? [];
  }

  /** The names of the bridge's cookies of one kind, oldest first. */
  names(kind: string): string[] {
    return [...this.#received.keys()]
      .filter((name) => name.startsWith(COOKIE_PREFIX))
      .map((name) => name.slice(COOKIE_PREFIX.length))
      .filter((name) => kindOf(name) === kind && /^[\w-]+$/.test(name));
  }

  /** One of the bridge's cookies as it came. */
  text(name: string): string {
    return this.#received.get(COOKIE_PREFIX + name)?.[0] ?? "";
  }

  /** How much of the Cookie header one of the bridge's cookies takes. */
  sizeOf(name: string): number {
    return COOKIE_PREFIX.length + name.length + this.text(name).length;
  }

  /** What this request has written or removed counts. A value under an older key is encrypted again with the first. */
  read<Value>(name: string): Value | undefined {
    if (this.#values.has(name)) return this.#values.get(name) as Value | undefined;
    const text = this.text(name);
    const found = text ? this.#cipher.decrypt<Value>(kindOf(name), text) : undefined;
    if (found) this.firstExpiry = Math.min(this.firstExpiry, found.exp);
    if (found?.hasOldKey) {
      this.#set(name, this.#cipher.encrypt(kindOf(name), found.value, found.exp), { maxAge: found.exp - now() });
    }
    this.#values.set(name, found?.value);
    return found?.value;
  }

  write(name: string, value: unknown, seconds: number): void {
    this.#values.set(name, value);
    this.#set(name, this.#cipher.encrypt(kindOf(name), value, now() + seconds), { maxAge: Math.ceil(seconds) });
  }

  /** For a cookie that holds no secret and proves nothing by itself. */
  writePlain(name: string, text: string, seconds: number, path = this.#config.basePath): void {
    this.#set(name, text, { maxAge: Math.ceil(seconds), path });
  }

  remove(name: string, path = this.#config.basePath): void {
    this.#values.set(name, undefined);
    if (this.#received.has(COOKIE_PREFIX + name)) this.#set(name, "", { maxAge: 0, path });
  }

  #set(name: string, text: string, options: SerializeOptions): void {
    const isLax = LAX_KINDS.includes(kindOf(name));
    const line = serialize(COOKIE_PREFIX + name, text, {
      path: this.#config.basePath,
      httpOnly: true,
      sameSite: isLax ? "lax" : "none",
      secure: !isLax || this.#config.configURL.startsWith("https:"),
      ...options,
    });
    this.#changes.set(name, line);
  }
}
