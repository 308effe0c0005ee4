// Checks that hold for the answers of several endpoints.
import { getDomain } from "tldts";
import { redirectOf, type Answer } from "./ask.js";
import { shown, type Examination } from "./examination.js";

export function checkNoRedirect(exam: Examination, subject: string, answer: Answer): boolean {
  const location = redirectOf(answer);
  const fix = "Answer at this very URL. Browsers follow no redirect here, not even to a login page.";
  return exam.check(`${subject}.redirect`, location && `${answer.url} redirects to ${shown(location)}.`, fix);
}

/** Where a status is a proxy's own, it has a fix of its own. */
export function checkStatus(
  exam: Examination,
  subject: string,
  answer: Answer,
  isWrong: boolean,
  fix: string,
): boolean {
  const { url, status } = answer;
  const isProxys = status === 502 || status === 504;
  return exam.check(
    `${subject}.status`,
    isWrong && `${url} answers ${status}.`,
    isProxys ? "The proxy gets no answer from the server behind it. Start that, or correct its address." : fix,
  );
}

export function checkType(
  exam: Examination,
  subject: string,
  answer: Answer,
  wanted: string,
  pattern: RegExp,
): boolean {
  const type = answer.headers.get("content-type");
  const fault = !pattern.test(type ?? "") && `The content type is ${shown(type)}.`;
  return exam.check(`${subject}.content-type`, fault, `Send Content-Type: ${wanted}.`);
}

export const maySniff = ({ headers }: Answer): boolean => !/nosniff/i.test(headers.get("x-content-type-options") ?? "");

export function checkScriptType(exam: Examination, subject: string, script: Answer): void {
  const runs =
    maySniff(script) && !/^(image\/|audio\/|video\/|text\/csv)/i.test(script.headers.get("content-type") ?? "");
  checkType(runs ? exam.lenient : exam, subject, script, "text/javascript", /(java|ecma)script/i);
}

export const checkJsonType = (exam: Examination, subject: string, answer: Answer): boolean =>
  checkType(exam, subject, answer, "application/json", /^(application\/(.+\+)?json|text\/json)\s*(;|$)/i);

/** For what is fetched without CORS: as the site, or as nobody, which is how the browser asks for FedCM's public files. */
export function checkResourcePolicy(
  exam: Examination,
  subject: string,
  answer: Answer,
  as: "site" | "nobody",
): boolean {
  const { url, headers } = answer;
  const policy = headers.get("cross-origin-resource-policy");
  const sameOrigin = as === "site" && url.origin === exam.deployment.origin;
  // Chromium takes nobody, and a host with no domain such as localhost, for one site.
  const sameSite = as === "site" ? exam.isOneSite : !getDomain(url.hostname);
  const blocks = (policy === "same-origin" && !sameOrigin) || (policy === "same-site" && !sameSite);
  return exam.check(
    `${subject}.resource-policy`,
    blocks && `Browsers block ${url}, which has Cross-Origin-Resource-Policy: ${policy}.`,
    "Send Cross-Origin-Resource-Policy: cross-origin there.",
  );
}

/** The object in an answer that must be a 200 with JSON. */
export function checkJson(exam: Examination, subject: string, answer: Answer | undefined): Answer["json"] {
  if (!answer || !checkNoRedirect(exam, subject, answer)) return undefined;
  const { url, ok, json } = answer;
  if (
    !checkStatus(
      exam,
      subject,
      answer,
      !ok,
      "Serve it there with status 200. Behind a proxy, add the route and reload the proxy.",
    )
  )
    return;
  checkJsonType(exam, subject, answer);
  exam.check(`${subject}.json`, !json && `${url} is not a JSON object.`, "Send strict JSON, with no comments.");
  return json;
}

/** The same for one of FedCM's public files. */
export function checkPublicJson(exam: Examination, subject: string, answer: Answer | undefined): Answer["json"] {
  const json = checkJson(exam, subject, answer);
  if (json) checkResourcePolicy(exam, subject, answer!, "nobody");
  return json;
}
