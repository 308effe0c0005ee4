// The route that personalizes the button where there is no getUserInfo.
import { USER_INFO_PATH } from "../../common/protocol/routes.js";
import { listOf } from "./accounts.js";
import { ask, type Answer } from "./ask.js";
import { buttonUrl } from "./button.js";
import { shown, type Examination } from "./examination.js";

const FIELDS = ["name", "givenName", "email", "picture"];
const PASS_ON = "Let createFedcmHandler's own headers through, and add no others to this path.";

function checkHeaders(exam: Examination, { headers }: Answer): void {
  const check = (name: string, header: string, isSafe: (value: string) => boolean): void => {
    const value = headers.get(header);
    exam.check(`user-info.${name}`, !isSafe(value ?? "") && `${header} is ${shown(value)}.`, PASS_ON);
  };
  check("cors", "Access-Control-Allow-Origin", (value) => !value);
  check("cache", "Cache-Control", (value) => /no-store/i.test(value));
  check("resource-policy", "Cross-Origin-Resource-Policy", (value) => value === "same-origin");
  check("ancestors", "Content-Security-Policy", (value) => value.includes("frame-ancestors 'none'"));
}

/** `approvedCount` is how many of the cookie's accounts have this client in approved_clients, if that is known. */
export async function checkUserInfo(
  exam: Examination,
  isOn: boolean,
  approvedCount: number | undefined,
): Promise<void> {
  const { clientId, origin, cookie } = exam.deployment;
  const url = buttonUrl(exam, USER_INFO_PATH, { client_id: clientId });
  const askFrom = (site: string | undefined, part = exam): Promise<Answer | undefined> => {
    const headers = { Origin: origin, ...(site && { "Sec-Fetch-Site": site }), ...(cookie && { Cookie: cookie }) };
    return ask(part, "user-info", url, { headers });
  };

  const own = await askFrom("same-origin", exam.lenient);
  if (!own) return;
  const served = own.ok && Array.isArray(own.json?.accounts);
  const fault = isOn
    ? `personalizeWithCookies is on, but nothing serves ${url.pathname}: it answers ${own.status}.`
    : `${url.pathname} is served, but embed.js has personalizeWithCookies off.`;
  const fix = `Give the button and createFedcmHandler the same "personalizeWithCookies", and send ${url.pathname} to the latter.`;
  (isOn ? exam : exam.lenient).check("user-info.setting", isOn !== served && fault, fix);
  if (!served) return;

  checkHeaders(exam, own);
  for (const site of ["same-site", "cross-site", undefined]) {
    const open = (await askFrom(site))?.ok && `${url.pathname} answers when Sec-Fetch-Site is ${shown(site)}.`;
    exam.check("user-info.sec-fetch-site", open, "Refuse every request without Sec-Fetch-Site: same-origin.");
  }
  if (approvedCount === undefined)
    return exam.skip("user-info.accounts", "Give a signed-in cookie to check what it lists.");
  const listed = listOf(own);
  const tooMany = listed.length > approvedCount && `It lists an account that has not approved "${clientId}".`;
  exam.check("user-info.accounts", tooMany, "List only accounts whose approved_clients hold the client.");
  const extra = listed.flatMap((account) => Object.keys(account ?? {})).find((key) => !FIELDS.includes(key));
  exam.check("user-info.fields", extra && `It sends ${shown(extra)}.`, `Send only ${FIELDS.join(", ")}.`);
}
