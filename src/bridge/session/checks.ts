// The two checks that need no code flow, by the token and by a URL, and the one way in which cookies go to the provider.
import { isIP } from "node:net";
import { cookieHeader, type Cookie } from "../cookies/jar.js";
import type { StoredVisitor } from "../cookies/table.js";
import { Problem } from "../problems.js";
import type { Provider } from "../provider/describe.js";
import { readJson, type Answer, type Lane, type Question } from "../provider/http.js";
import type { BridgeRequest } from "../request.js";
import type { SessionCheck } from "../settings.js";

/** So long may a name outlive a session that has ended on the server alone. An authorization request leaves rows behind. */
const REUSE_MS = { token: 5000, url: 5000, authorization: 60_000, nothing: 0 };
const SOUND_CHECK_MS = 300_000;

export const reuseEnd = ({ check }: Provider, at: number): number => at + REUSE_MS[check.by];

/** The last entry is the one that the operator's proxy wrote. */
function visitorAddress({ bridge, http }: BridgeRequest): string | undefined {
  const name = bridge.config.bridge.addressHeader?.toLowerCase();
  const address = name && http.header(name)?.split(",").at(-1)!.trim();
  return address && isIP(address) ? address : undefined;
}

/** A GET with a visitor's cookies. Of the visitor's other headers it has only User-Agent, and it leaves no origin. */
export function askWithCookies(
  request: BridgeRequest,
  url: URL,
  cookies: Cookie[],
  question: Question,
): Promise<Answer> {
  const { oidc, config } = request.bridge;
  if (url.origin !== new URL(config.bridge.issuer).origin)
    throw new Problem("session_check", `${url.origin} is not the provider's origin, so it gets no cookie`);
  const [agent, address] = [request.http.header("user-agent"), visitorAddress(request)];
  const headers = {
    accept: "*/*",
    // Spring Security keeps one request for each session, to resume after the password, unless it has this header.
    "x-requested-with": "XMLHttpRequest",
    ...(cookies.length > 0 && { cookie: cookieHeader(cookies) }),
    ...(agent && { "user-agent": agent }),
    ...(address && { "x-forwarded-for": address }),
  };
  return oidc.transport.ask(url.href, { ...question, headers });
}

/** A claim or a field as text. An empty one names nobody. */
export const fieldText = (value: unknown): string | undefined =>
  (typeof value === "string" || typeof value === "number" ? String(value) : "") || undefined;

/** Resolves with nothing if the URL's answer means logged out, and otherwise with its `field`, if the check has one. */
export async function readSession(
  request: BridgeRequest,
  check: SessionCheck,
  lane: Lane,
  cookies = request.cookies.providerCookies(),
): Promise<{ field?: string } | undefined> {
  const { status, body } = await askWithCookies(request, new URL(check.url), cookies, {
    endpoint: "session_check",
    lane,
  });
  if (check.status ? status !== check.status : status >= 300) return undefined;
  if (!check.field) return {};
  const at = (value: unknown, key: string): unknown => (value as Record<string, unknown> | undefined)?.[key];
  const field = fieldText(check.field.split(".").reduce(at, readJson(body)));
  return field ? { field } : undefined;
}

/** A URL that answers everybody alike would confirm any session for ever. So it is also asked with no cookie. */
async function requireSoundCheck(request: BridgeRequest, check: SessionCheck): Promise<void> {
  const findProblem = (): Promise<Error | undefined> =>
    readSession(request, check, "confirmation", []).then(
      (session) =>
        session && new Problem("session_check", `${check.url} takes a request with no cookie for a logged-in one`),
      (problem: Error) => problem,
    );
  const until = (problem: Error | undefined): number => Date.now() + (problem ? 0 : SOUND_CHECK_MS);
  const problem = await request.bridge.memory.probes.get(check.url, findProblem, until);
  if (problem) throw problem;
}

/** Rejects with a Problem if the provider gives no answer. A check by authorization is the code flow itself. */
export async function passesCheck(request: BridgeRequest, visitor: StoredVisitor, lane: Lane): Promise<boolean> {
  const { oidc, provider } = request.bridge;
  const { check } = provider;
  if (check.by === "url") {
    if (!check.field) await requireSoundCheck(request, check);
    const session = await readSession(request, check, lane);
    return !!session && session.field === visitor.field;
  }
  if (check.by !== "token" || !visitor.token) return false;
  if (check.endpoint === "introspection") return oidc.isActive(visitor.token, lane);
  return !!(await oidc.userinfo(visitor.token, visitor.profile.id, lane));
}
