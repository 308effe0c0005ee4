// The cookies of one request, and the changes that its answer makes to them.
import { now, type Sealer } from "./seal.js";
import type { BridgeConfig } from "./settings.js";

const PREFIX = "fedcm_bridge_";

/** A name such as `login_x1` is of the kind `login`. */
const kindOf = (name: string): string => name.split("_")[0]!;

export class Jar {
  /** Set-Cookie lines. */
  readonly lines: string[] = [];
  readonly #values = new Map<string, string>();
  readonly #sealer: Sealer;
  readonly #config: BridgeConfig;

  constructor(request: Request, sealer: Sealer, config: BridgeConfig) {
    this.#sealer = sealer;
    this.#config = config;
    for (const pair of request.headers.get("cookie")?.split(";") ?? []) {
      const mark = pair.indexOf("=");
      const name = pair.slice(0, mark).trim();
      if (mark > 0 && !this.#values.has(name)) this.#values.set(name, pair.slice(mark + 1).trim());
    }
  }

  /** The value of the provider's own session cookie, if it is configured and has come. */
  get providerSession(): string | undefined {
    return this.#values.get(this.#config.bridge.sessionCookie ?? "") || undefined;
  }

  /** The names of our cookies of one kind, oldest first. */
  names(kind: string): string[] {
    const ours = [...this.#values.keys()].filter((name) => name.startsWith(PREFIX));
    return ours
      .map((name) => name.slice(PREFIX.length))
      .filter((name) => kindOf(name) === kind && /^[\w-]+$/.test(name));
  }

  /** A value under an older key is sealed again under the first. */
  async read<Value>(name: string): Promise<Value | undefined> {
    const text = this.#values.get(PREFIX + name);
    const opened = text ? await this.#sealer.open<Value>(kindOf(name), text) : undefined;
    if (opened?.isOld) await this.write(name, opened.value, opened.exp - now(), opened.exp);
    return opened?.value;
  }

  async write(name: string, value: unknown, seconds: number, exp: number = now() + seconds): Promise<void> {
    this.#set(name, await this.#sealer.seal(kindOf(name), value, exp), seconds);
  }

  remove(name: string): void {
    if (this.#values.has(PREFIX + name)) this.#set(name, "", 0);
  }

  #set(name: string, text: string, seconds: number): void {
    // Only a login under way is of no use to the dialog, whose requests are cross-site.
    const isSecure = this.#config.configURL.startsWith("https:");
    const reach = kindOf(name) === "login" ? `SameSite=Lax${isSecure ? "; Secure" : ""}` : "SameSite=None; Secure";
    const earlier = this.lines.findIndex((line) => line.startsWith(`${PREFIX}${name}=`));
    if (earlier >= 0) this.lines.splice(earlier, 1);
    this.lines.push(
      `${PREFIX}${name}=${text}; Path=${this.#config.basePath}; Max-Age=${Math.ceil(seconds)}; ${reach}; HttpOnly`,
    );
  }
}
