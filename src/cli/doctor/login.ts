import { checkStatus } from "./answers.js";
import { ask, type Answer } from "./ask.js";
import type { Examination } from "./examination.js";

export function checkOpenerPolicy(exam: Examination, subject: string, { url, headers }: Answer): void {
  const cuts = headers.get("cross-origin-opener-policy")?.includes("same-origin");
  const fault = cuts && `The Cross-Origin-Opener-Policy of ${url.pathname} cuts a popup off from the site.`;
  exam.lenient.check(`${subject}.opener-policy`, fault, "Send unsafe-none there if you offer the popup.");
}

export async function checkLoginPage(exam: Examination, url: URL): Promise<void> {
  const answer = await ask(exam, "login", url);
  if (!answer) return;
  const { status, headers } = answer;
  checkStatus(exam, "login", answer, status === 404 || status >= 500, "Point login_url at the login page.");
  checkOpenerPolicy(exam, "login", answer);
  const outdated = headers.has("idp-signin-status") && !headers.has("set-login");
  const fix = "Send Set-Login: logged-in or logged-out.";
  exam.lenient.check("login.outdated-names", outdated && "Browsers ignore IdP-SignIn-Status.", fix);
}
