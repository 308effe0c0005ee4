// --issue-token: the one request that a sound provider answers with a token. No finding may hold any of that token.
import { randomUUID } from "node:crypto";
import { readJson } from "../../bridge/provider/http.js";
import { DEFAULT_FIELDS } from "../../server/fedcm/checks.js";
import { checkJsonType, checkNoRedirect } from "./answers.js";
import { AS_FEDCM, ask, type Answer } from "./ask.js";
import { shown, type Examination } from "./examination.js";
import { checkCors } from "./site-endpoints.js";

function claimsOf(token: unknown): Answer["json"] {
  const parts = typeof token === "string" ? token.split(".") : [];
  return parts.length === 3 ? readJson(Buffer.from(parts[1]!, "base64url")) : undefined;
}

function checkClaims(exam: Examination, token: unknown, nonce: string, topLevelNonce: boolean): void {
  const { clientId } = exam.deployment;
  const claims = claimsOf(token);
  if (!claims) return exam.skip("token.claims", "The token is not a signed JWT, so its audience and nonce are unread.");

  const otherAudience = ![claims.aud].flat().includes(clientId) && `The token's audience is not "${clientId}".`;
  if (exam.check("token.audience", otherAudience, "Set aud to the client's id, or one site can use another's token."))
    exam.note("token.audience", "Its audience is the client.");

  const otherNonce = claims.nonce !== nonce && `The token has ${claims.nonce ? "another" : "no"} nonce.`;
  const fix = topLevelNonce
    ? "Copy the request's nonce into the token."
    : 'Copy params.nonce into the token. If the provider reads only the top-level nonce, set "topLevelNonce": true.';
  if (exam.check("token.nonce", otherNonce, fix)) exam.note("token.nonce", "Its nonce is the one that was sent.");
}

/** Asks as the button would. Returns whether an answer came that a browser can use. */
export async function checkToken(
  exam: Examination,
  url: URL,
  accountId: string | undefined,
  topLevelNonce: boolean,
): Promise<boolean> {
  const { clientId, origin, cookie } = exam.deployment;
  if (!accountId) {
    exam.skip("token.issued", "The cookie is signed in to no account, so no token was asked for.");
    return false;
  }
  const nonce = randomUUID();
  const body = new URLSearchParams({
    client_id: clientId,
    account_id: accountId,
    is_auto_selected: "false",
    mode: "active",
    fields: DEFAULT_FIELDS,
    disclosure_text_shown: "true",
    disclosure_shown_for: DEFAULT_FIELDS,
    params: JSON.stringify({ nonce }),
    ...(topLevelNonce && { nonce }),
  });
  const headers = { ...AS_FEDCM, Origin: origin, Cookie: cookie! };
  const answer = await ask(exam, "token", url, { method: "POST", headers, body });
  if (!answer || !checkNoRedirect(exam, "token", answer)) return false;

  const { token, continue_on, error } = answer.json ?? {};
  const { error: name, code = name } = (error ?? {}) as { error?: unknown; code?: unknown };
  // Browsers read `error`, then `token`, then `continue_on`, and stop at the first that is there.
  const hasError = typeof error === "object" && error !== null && !Array.isArray(error);
  const isEmpty = token === null || token === "";
  const cause = code
    ? ` with the error ${shown(code)}`
    : hasError
      ? " with an error object"
      : isEmpty
        ? " with an empty token"
        : "";
  const refused =
    (!answer.ok || hasError || isEmpty || !(token ?? continue_on)) &&
    `No token came: ${url} answers ${answer.status}${cause}.`;
  if (
    !exam.check(
      "token.issued",
      refused,
      'Answer {"token": ...} or {"continue_on": ...}, with nothing beside it, for a signed-in account and a registered origin.',
    )
  )
    return false;

  const usable = [checkJsonType(exam, "token", answer), checkCors(exam, "token", answer)].every(Boolean);
  if (token) {
    exam.note("token.issued", "A token came.");
    checkClaims(exam, token, nonce, topLevelNonce);
  } else {
    exam.skip("token.issued", "No token came yet: the provider goes on to a page of its own, which needs a browser.");
  }
  return usable;
}
