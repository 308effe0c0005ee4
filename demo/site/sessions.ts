import { randomUUID } from "node:crypto";
import type { Context } from "hono";
import { getCookie, setCookie } from "hono/cookie";

export interface Visitor {
  sub: string;
  name?: string;
  email?: string;
}

export interface Session {
  visitor?: Visitor;
  /** Nonces handed to this browser and not yet used. */
  nonces: Set<string>;
  /** The code flows that this browser's tabs have under way, by `state`. */
  logins: Map<string, { verifier: string; nonce: string }>;
}

export const visitorOf = ({ sub, name, email }: Record<string, unknown>): Visitor => ({ sub, name, email }) as Visitor;

/** One site's sessions, in memory. */
export class Sessions {
  readonly #cookie: string;
  readonly #byId = new Map<string | undefined, Session>();

  constructor(clientId: string) {
    this.#cookie = `${clientId}_session`;
  }

  of(c: Context): Session {
    return this.#byId.get(getCookie(c, this.#cookie)) ?? this.restart(c);
  }

  /** Gives the browser a new session id, so that an id from before the sign-in is worth nothing after it. */
  restart(c: Context, visitor?: Visitor): Session {
    const previous = getCookie(c, this.#cookie);
    const id = randomUUID();
    const session: Session = { nonces: new Set(), logins: new Map(), ...this.#byId.get(previous), visitor };
    this.#byId.delete(previous);
    this.#byId.set(id, session);
    setCookie(c, this.#cookie, id, { httpOnly: true, sameSite: "Lax" });
    return session;
  }
}
