// The endpoints that act for a site. No request here is one that a sound provider answers with a token.
import { REQUIRE_DEST } from "./accounts.js";
import { checkJsonType, checkNoRedirect, checkPublicJson, checkStatus } from "./answers.js";
import { AS_FEDCM, ask, redirectsTo, type Answer } from "./ask.js";
import { shown, type Examination } from "./examination.js";

const NO_ACCOUNT = "fedcm-button-doctor";
const STRANGER = "https://unregistered.invalid";

const grantsToken = (answer: Answer | undefined): boolean =>
  !!answer?.ok && !!(answer.json?.token ?? answer.json?.continue_on);

function post(
  exam: Examination,
  subject: string,
  url: URL,
  headers: object,
  account: string,
): Promise<Answer | undefined> {
  const { clientId, origin } = exam.deployment;
  const field = subject === "assertion" ? "account_id" : "account_hint";
  const body = new URLSearchParams({ client_id: clientId, [field]: account });
  return ask(exam, subject, url, { method: "POST", headers: { Origin: origin, ...headers }, body });
}

export function checkCors(exam: Examination, subject: string, { headers }: Answer): boolean {
  const { origin, clientId } = exam.deployment;
  const allowed = headers.get("access-control-allow-origin");
  const credentials = headers.get("access-control-allow-credentials");
  return exam.check(
    `${subject}.cors`,
    (allowed !== origin || credentials !== "true") &&
      `Access-Control-Allow-Origin is ${shown(allowed)}, and Access-Control-Allow-Credentials is ${shown(credentials)}.`,
    `Check that the client "${clientId}" exists and has the origin ${origin}. Send Access-Control-Allow-Origin: ${origin} and Access-Control-Allow-Credentials: true, on errors too.`,
  );
}

/**
 * Judges an endpoint by how it refuses a request with no session. A refusal in JSON shows how it writes its answers.
 * Any other may come from middleware that a signed-in visitor gets past, and so proves nothing.
 */
export async function checkRefusal(
  exam: Examination,
  subject: "assertion" | "disconnect",
  url: URL,
  loginUrl: URL | undefined,
): Promise<void> {
  const answer = await post(exam, subject, url, AS_FEDCM, NO_ACCOUNT);
  if (!answer) return;
  const toLogin = redirectsTo(answer, loginUrl);
  if (!checkNoRedirect(toLogin ? exam.lenient : exam, subject, answer)) return;

  const { status, headers, json } = answer;
  const hasCors = headers.has("access-control-allow-origin");
  const missing = status === 405 || (status === 404 && !hasCors);
  const fix = "Accept a form POST there, and refuse one with no session with a 401.";
  if (!checkStatus(missing ? exam : exam.lenient, subject, answer, missing || status >= 500, fix)) return;
  checkJsonType(json ? exam : exam.lenient, subject, answer);
  checkCors(json || hasCors ? exam : exam.lenient, subject, answer);
}

/** Asks for three tokens that a sound provider refuses. */
export async function checkTokenGuards(exam: Examination, url: URL, accountId: string | undefined): Promise<void> {
  const { cookie } = exam.deployment;
  const session = cookie ? { Cookie: cookie } : {};
  const account = accountId ?? NO_ACCOUNT;
  const probes = [
    ["sec-fetch-dest", {}, account, "without Sec-Fetch-Dest", REQUIRE_DEST],
    [
      "origin",
      { ...AS_FEDCM, Origin: STRANGER },
      account,
      `to ${STRANGER}`,
      "Check that Origin is registered for client_id.",
    ],
    ["account", AS_FEDCM, NO_ACCOUNT, "for a made-up account", "Check that account_id belongs to the session."],
  ] as const;

  for (const [name, headers, id, how, fix] of probes) {
    const granted = grantsToken(await post(exam, "assertion", url, { ...headers, ...session }, id));
    if (granted || accountId) exam.check(`assertion.${name}`, granted && `${url} issues a token ${how}.`, fix);
    else exam.skip(`assertion.${name}`, `Give a signed-in cookie to prove that no token is issued ${how}.`);
  }
}

export async function checkMetadata(exam: Examination, endpoint: URL): Promise<void> {
  const { clientId, origin } = exam.deployment;
  const url = new URL(endpoint);
  url.searchParams.set("client_id", clientId);
  checkPublicJson(exam, "metadata", await ask(exam, "metadata", url, { headers: { ...AS_FEDCM, Origin: origin } }));
}
