import type { Account } from "../../server/fedcm/adapter.js";
import { accountProblem } from "../../server/fedcm/accounts.js";
import { AS_FEDCM, ask, checkJson, checkNoRedirect, type Answer } from "./ask.js";
import type { Examination } from "./examination.js";

export const REQUIRE_DEST = "Refuse every request without Sec-Fetch-Dest: webidentity, with a 400.";

const listOf = (answer: Answer | undefined): Account[] =>
  answer?.ok && Array.isArray(answer.json?.accounts) ? (answer.json.accounts as Account[]) : [];

async function checkSignedOut(exam: Examination, url: URL): Promise<boolean> {
  const answer = await ask(exam, "accounts", url, { headers: AS_FEDCM });
  if (!answer || !checkNoRedirect(exam, "accounts", url, answer)) return false;
  const missing = answer.status === 404 && `${url} answers 404.`;
  if (!exam.check("accounts.status", missing, "Have your proxy send this path to the provider, not to the button."))
    return false;
  const wrongStatus = !answer.ok && ![400, 401, 403].includes(answer.status) && `answers ${answer.status}`;
  const fault = listOf(answer).length ? "lists accounts" : wrongStatus;
  exam.check(
    "accounts.signed-out",
    fault && `With no cookie, ${url} ${fault}.`,
    "Answer 401 when nobody is signed in.",
  );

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
    const mend = "Give each account a string id of its own, and a name or email. One bad account fails the list.";
    return exam.check("accounts.fields", problem && `Account ${index} ${problem}.`, mend);
  });
  const camelCase = valid.some((account) => "givenName" in account && !account.given_name);
  exam.check("accounts.given-name", camelCase && "An account has givenName.", "Name it given_name here.", "warn");

  const { clientId } = exam.deployment;
  const approved = ({ approved_clients: ids }: Account): boolean =>
    !ids || (Array.isArray(ids) && ids.includes(clientId));
  exam.check(
    "accounts.approved-clients",
    valid.length > 0 &&
      !valid.some(approved) &&
      `No account has "${clientId}" in approved_clients, so the button stays generic.`,
    "Sign in to the site once. If this remains, add the client to approved_clients when you issue its token.",
  );
  return valid;
}

/** Returns the accounts that the cookie is signed in to. */
export async function checkAccounts(exam: Examination, url: URL): Promise<Account[]> {
  const { cookie, origin } = exam.deployment;
  if (!(await checkSignedOut(exam, url))) return [];
  if (!cookie) {
    exam.skip("accounts.list", "Give a cookie to check the accounts and their approved_clients.");
    return [];
  }

  const answer = await ask(exam, "accounts", url, { headers: { ...AS_FEDCM, Cookie: cookie } });
  if (!answer || (answer.ok && !checkJson(exam, "accounts", url, answer))) return [];
  const accounts = listOf(answer);
  const empty = !accounts.length && `With the cookie, ${url} answers ${answer.status} and lists no accounts.`;
  if (!exam.check("accounts.list", empty, 'Copy a fresh Cookie header, and answer {"accounts": [...]}.')) return [];

  exam.skip("accounts.cookie", "A Cookie header does not show its attributes. Browsers need SameSite=None; Secure.");
  const fromPage = await ask(exam, "accounts", url, { headers: { Cookie: cookie, Origin: origin } });
  const leaks = listOf(fromPage).length > 0 && `${url} lists accounts without Sec-Fetch-Dest.`;
  exam.check("accounts.sec-fetch-dest", leaks, REQUIRE_DEST);
  return checkEntries(exam, accounts);
}
