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
  /** The authorization-code flow under way. */
  login?: { verifier: string; state: string; nonce: string };
}

const COOKIE = "shop_session";
const sessions = new Map<string | undefined, Session>();

/** Gives the browser a new session id, so that an id from before the sign-in is worth nothing after it. */
export function startSession(c: Context, visitor?: Visitor): Session {
  const previous = getCookie(c, COOKIE);
  const id = randomUUID();
  const session = { visitor, nonces: sessions.get(previous)?.nonces ?? new Set<string>() };
  sessions.delete(previous);
  sessions.set(id, session);
  setCookie(c, COOKIE, id, { httpOnly: true, sameSite: "Lax" });
  return session;
}

export const sessionOf = (c: Context): Session => sessions.get(getCookie(c, COOKIE)) ?? startSession(c);

export function newNonce(session: Session): string {
  const nonce = randomUUID();
  session.nonces.add(nonce);
  return nonce;
}
