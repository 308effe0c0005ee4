// Asks whether an access token is live. Page views do this, so it goes round openid-client, which costs several times as much.
import { decodeJwt } from "jose";
import type { Backoff } from "./backoff.js";
import type { Connection } from "./connection.js";
import { invalidAnswer, refusal } from "./explain.js";
import { asObject } from "./message.js";
import type { Answer, Lane } from "./transport.js";

export type TokenStatus =
  | { is: "active" }
  | { is: "inactive" }
  /** Without a problem, the provider was not asked, for a reason that has been reported. */
  | { is: "unknown"; problem?: Error };

export interface TokenQuestion {
  token: string;
  /** Whose token it should be. */
  sub: string;
  lane: Lane;
  backoff?: Backoff;
}

export const statusOf = (isActive: boolean): TokenStatus => ({ is: isActive ? "active" : "inactive" });

/** https://www.rfc-editor.org/rfc/rfc7662#section-2 */
async function introspect(connection: Connection, { token, lane, backoff }: TokenQuestion): Promise<boolean> {
  const fields = { token, token_type_hint: "access_token" };
  const answer = await connection.post({ endpoint: "introspection", lane, backoff }, fields);
  const json = asObject(answer.body);
  if (answer.status !== 200) throw refusal("introspection", answer.status, json?.error);
  if (typeof json?.active !== "boolean") throw invalidAnswer("introspection");
  return json.active;
}

/** A provider may sign its userinfo. */
function subjectIn(answer: Answer): unknown {
  if (!String(answer.headers["content-type"]).startsWith("application/jwt")) return asObject(answer.body)?.sub;
  try {
    return decodeJwt(answer.body.toString()).sub;
  } catch {
    return undefined;
  }
}

/** https://openid.net/specs/openid-connect-core-1_0.html#UserInfo */
async function askUserinfo(
  { transport, metadata }: Connection,
  { token, sub, lane, backoff }: TokenQuestion,
): Promise<boolean> {
  const headers = { authorization: `Bearer ${token}`, accept: "application/json, application/jwt" };
  const answer = await transport.ask(metadata.userinfo_endpoint!, { endpoint: "userinfo", lane, backoff, headers });
  if (answer.status === 401 || (answer.status !== 200 && answer.headers["www-authenticate"])) return false;
  if (answer.status !== 200) throw refusal("userinfo", answer.status, asObject(answer.body)?.error);
  const subject = subjectIn(answer);
  if (typeof subject !== "string") throw invalidAnswer("userinfo");
  return subject === sub;
}

const CHECKS = { introspection: introspect, userinfo: askUserinfo };

export const askTokenStatus = (
  check: keyof typeof CHECKS,
  connection: Connection,
  question: TokenQuestion,
): Promise<TokenStatus> =>
  CHECKS[check](connection, question).then(statusOf, (problem: Error) => ({ is: "unknown", problem }));
