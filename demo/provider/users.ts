import { randomUUID } from "node:crypto";
import type { Account } from "fedcm-button/server";
import { parse, serialize } from "hono/utils/cookie";

export interface User extends Account {
  name: string;
  email: string;
  picture: string;
  approved_clients: string[];
}

const SAMPLES = [
  ["ada", "Ada Lovelace", "ada@example.com"],
  ["grace", "Grace Hopper", "grace@navy.example"],
  ["alan", "Alan Turing", "alan@example.com"],
] as const;

export const SESSION_COOKIE = "orbit_session";

/** FedCM sends only SameSite=None cookies, which must be Secure. WebKit drops those on plain HTTP, so it gets a second. */
const COOKIES = [
  [SESSION_COOKIE, { sameSite: "None", secure: true }],
  ["orbit_session_http", { sameSite: "Lax" }],
] as const;

/** The sample accounts and their sessions, in memory. A real provider has these already. */
export class Users {
  readonly all: User[];
  #sessions = new Map<string | undefined, User[]>();
  /** By session, the time of its latest login, in seconds since 1970. */
  #loginTimes = new Map<string | undefined, number>();
  /** By session, the account that was last chosen in the dialog for a hand-off. */
  #choices = new Map<string | undefined, User>();

  constructor(origin: string) {
    this.all = SAMPLES.map(([id, name, email]) => ({
      id,
      name,
      email,
      given_name: name.split(" ")[0],
      picture: `${origin}/assets/${id}.png`,
      domain_hints: [email.split("@")[1]!],
      approved_clients: [],
    }));
  }

  find(id: unknown): User | undefined {
    return this.all.find((user) => user.id === id);
  }

  /** The latest login comes first. */
  signedIn(request: Request): User[] {
    return this.#sessions.get(sessionId(request)) ?? [];
  }

  loginTime(request: Request): number | undefined {
    return this.#loginTimes.get(sessionId(request));
  }

  noteChoice(request: Request, user: User): void {
    this.#choices.set(sessionId(request), user);
  }

  /** Who a site's login signs in with no page: the account just chosen in the dialog, or else the session's only one. */
  takeChoice(request: Request): User | undefined {
    const signedIn = this.signedIn(request);
    const chosen = signedIn.find((user) => user === this.#choices.get(sessionId(request)));
    this.#choices.delete(sessionId(request));
    return chosen ?? (signedIn.length === 1 ? signedIn[0] : undefined);
  }

  /** Adds the user to the session, under a new id. Returns the Set-Cookie values. */
  logIn(request: Request, user: User): string[] {
    const id = randomUUID();
    this.#sessions.set(id, [user, ...this.signedIn(request).filter((other) => other !== user)]);
    this.#loginTimes.set(id, Math.floor(Date.now() / 1000));
    this.#sessions.delete(sessionId(request));
    return sessionCookies(id);
  }

  /** Returns the Set-Cookie values. The bridge goes by the cookie, so it must end with the session. */
  endSession(request: Request): string[] {
    this.#sessions.delete(sessionId(request));
    return sessionCookies("", 0);
  }
}

const sessionCookies = (id: string, maxAge?: number): string[] =>
  COOKIES.map(([name, options]) => serialize(name, id, { ...options, maxAge, httpOnly: true, path: "/" }));

function sessionId(request: Request): string | undefined {
  const cookies = parse(request.headers.get("cookie") ?? "");
  return COOKIES.map(([name]) => cookies[name]).find(Boolean);
}

export function approve(user: User, clientId: string): void {
  if (!user.approved_clients.includes(clientId)) user.approved_clients.push(clientId);
}

export function revoke(user: User, clientId: string): void {
  user.approved_clients = user.approved_clients.filter((id) => id !== clientId);
}
