import type { Account } from "../../server/fedcm/adapter.js";
import { accountProblem, hasApproved } from "../../server/fedcm/accounts.js";
import { checkJson, checkNoRedirect, checkResourcePolicy, checkStatus } from "./answers.js";
import { AS_FEDCM, ask, redirectsTo, type Answer } from "./ask.js";
import { shown, type Examination } from "./examination.js";

export const REQUIRE_DEST = "Refuse every request without Sec-Fetch-Dest: webidentity, with a 400.";

export const listOf = (answer: Answer | undefined): Account[] =>
  answer?.ok && Array.isArray(answer.json?.accounts) ? (answer.json.accounts as Account[]) : [];

function checkRouted(exam: Examination, answer: Answer): boolean {
  const fix = "Have your proxy send this path to the provider, not to the button.";
  return checkNoRedirect(exam, "accounts", answer) && checkStatus(exam, "accounts", answer, answer.status === 404, fix);
}

async function checkSignedOut(exam: Examination, url: URL, loginUrl: URL | undefined): Promise<boolean> {
  const answer = await ask(exam, "accounts", url, { headers: AS_FEDCM });
  if (!answer) return false;
  // A browser takes any failure for "signed out". So this answer is fatal only where signed-in visitors must get it too.
  const toLogin = redirectsTo(answer, loginUrl);
  const isOwn = toLogin || (answer.status === 404 && answer.json);
  if (!exam.deployment.cookie && !isOwn && !checkRouted(exam, answer)) return false;

  if (!exam.deployment.cookie) checkResourcePolicy(exam, "accounts", answer, "site");
  const fix = "Answer 401 when nobody is signed in.";
  exam.check("accounts.signed-out", listOf(answer).length > 0 && `With no cookie, ${url} lists accounts.`, fix);
  const odd = !answer.ok && ![400, 401, 403].includes(answer.status);
  exam.lenient.check("accounts.signed-out", odd && `With no cookie, ${url} answers ${answer.status}.`, fix);

  if (exam.deployment.cookie) return true;
  const plain = await ask(exam, "accounts", url);
  if (plain && !plain.ok && plain.status === answer.status) {
    exam.skip("accounts.sec-fetch-dest", "The answer is the same without Sec-Fetch-Dest. Give a cookie to be sure.");
  } else if (plain) {
    exam.check("accounts.sec-fetch-dest", plain.ok && `${url} answers without Sec-Fetch-Dest.`, REQUIRE_DEST);
  }
  return true;
}

function checkEntries(exam: Examination, accounts: Account[]): Account[] {
  const seenIds = new Set<string>();
  const valid = accounts.filter((account, index) => {
    const problem = accountProblem(account, seenIds);
    const fix = "Give each account a string id of its own, and a name or email. One bad account fails the list.";
    return exam.check("accounts.fields", problem && `Account ${index} ${problem}.`, fix);
  });
  const camelCase = valid.some((account) => "givenName" in account && !account.given_name);
  exam.lenient.check("accounts.given-name", camelCase && "An account has givenName.", "Name it given_name here.");
  const relative = valid.some(({ picture }) => typeof picture === "string" && picture && !URL.canParse(picture));
  exam.lenient.check("accounts.picture", relative && "Browsers show no relative picture.", "Make its URL absolute.");

  const { clientId } = exam.deployment;
  const approved = (account: Account): boolean => !account.approved_clients || hasApproved(account, clientId);
  exam.lenient.check(
    "accounts.approved-clients",
    valid.length > 0 &&
      !valid.some(approved) &&
      `No account has "${clientId}" in approved_clients, so the button stays generic.`,
    "Sign in to the site once, or use --issue-token, and run this again. If it remains, add the client to approved_clients when you issue its token.",
  );
  return valid;
}

/** Returns the accounts that the cookie is signed in to. */
export async function checkAccounts(
  exam: Examination,
  url: URL,
  loginUrl: URL | undefined,
  isBridge: boolean,
): Promise<Account[]> {
  const { basePath, cookie, origin } = exam.deployment;
  if (!(await checkSignedOut(exam, url, loginUrl))) return [];
  if (!cookie) {
    exam.skip("accounts.list", "Give a cookie to check the accounts and their approved_clients.");
    return [];
  }

  const answer = await ask(exam, "accounts", url, { headers: { ...AS_FEDCM, Cookie: cookie } });
  if (!answer || !checkRouted(exam, answer) || (answer.ok && !checkJson(exam, "accounts", answer))) return [];
  const accounts = listOf(answer);
  const empty = !accounts.length && `With the cookie, ${url} answers ${answer.status} and lists no accounts.`;
  const advice = isBridge ? "Sign in once by the button first." : 'Answer {"accounts": [...]}.';
  const fix = `Log in, and copy the Cookie header of a request under ${basePath}/, since a cookie may have that path. ${advice}`;
  // A bridge knows a visitor only after a login of its own.
  if (!(isBridge ? exam.lenient : exam).check("accounts.list", empty, fix)) return [];

  checkResourcePolicy(exam, "accounts", answer, "site");
  // Within one site, browsers send every cookie.
  if (!exam.isOneSite)
    exam.skip("accounts.cookie", "A Cookie header does not show its attributes. Browsers need SameSite=None; Secure.");
  const fromPage = await ask(exam, "accounts", url, { headers: { Cookie: cookie, Origin: origin } });
  const leaks = listOf(fromPage).length > 0 && `${url} lists accounts without Sec-Fetch-Dest.`;
  exam.check("accounts.sec-fetch-dest", leaks, REQUIRE_DEST);
  return checkEntries(exam, accounts);
}

/** The dialog offers only the accounts that have the config's label. */
export function checkAccountLabel(exam: Examination, label: unknown, accounts: Account[]): void {
  if (typeof label !== "string" || !label) return;
  if (!accounts.length)
    return exam.skip("accounts.label", "Give a cookie to check that an account has the account_label.");
  const hasLabel = accounts.some(({ label_hints }) => Array.isArray(label_hints) && label_hints.includes(label));
  const fault = !hasLabel && `The config's account_label is ${shown(label)}, and no account has it in label_hints.`;
  exam.check("accounts.label", fault, "Add it to the accounts' label_hints, or remove account_label.");
}
