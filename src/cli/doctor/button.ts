// embed.js, the popup and the frame.
import { randomUUID } from "node:crypto";
import { FRAME_PATH, POPUP_PATH } from "../../common/protocol/routes.js";
import { webUrl } from "../../common/web-url.js";
import type { ScriptFacts } from "../../server/button/content.js";
import type { Account } from "../../server/fedcm/adapter.js";
import { checkResourcePolicy, checkScriptType, checkStatus, checkType, maySniff } from "./answers.js";
import { ask, askFollowing, type Answer } from "./ask.js";
import type { Examination } from "./examination.js";
import { checkFramePolicy } from "./frame-policy.js";
import { checkInlineScripts } from "./inline-scripts.js";
import { checkOpenerPolicy } from "./login.js";

export function buttonUrl({ deployment }: Examination, path: string, query?: Record<string, string>): URL {
  const url = new URL(deployment.basePath! + path, deployment.configURL);
  url.search = String(new URLSearchParams(query));
  return url;
}

async function fetchPart(exam: Examination, subject: string, url: URL, andAlso = ""): Promise<Answer | undefined> {
  const answer = await askFollowing(exam, subject, url);
  const fix = `Route ${exam.deployment.basePath}/ to the button with the path unchanged, or name its path with --base-path${andAlso}.`;
  if (!answer || !checkStatus(exam, subject, answer, !answer.ok, fix)) return;
  const cookie = answer.headers.has("set-cookie") && `${url} sets a cookie, which no shared cache may keep.`;
  exam.lenient.check(`${subject}.cookies`, cookie, "Have your session middleware start no session for this request.");
  return answer;
}

/** Whether the body, decoded as a browser would, has a text that the button puts in it. */
function checkContent(exam: Examination, subject: string, { url, bytes }: Answer, mark: string): boolean {
  const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b;
  const fault = isGzip ? `${url} is still gzip once it is decoded.` : `${url} is not the button's ${subject}.`;
  const fix = isGzip
    ? "Something in front of the button compresses it twice, or drops its Content-Encoding. Have it pass that header on."
    : `Route ${exam.deployment.basePath}/ to the button, ahead of any catch-all page, and leave its bodies unchanged.`;
  return exam.check(`${subject}.content`, (isGzip || !bytes.includes(mark)) && fault, fix);
}

/** The script and the popup are often served by two programs, each with its own copy of the config. */
async function checkPopup(exam: Examination, offered: boolean): Promise<void> {
  const { clientId, origin } = exam.deployment;
  const part = offered ? exam : exam.lenient;
  const url = buttonUrl(exam, POPUP_PATH, { client_id: clientId, origin });
  const answer = await ask(part, "popup", url);
  if (!answer) return;
  const served = answer.bytes.includes("data-step=");
  const fault = offered
    ? `embed.js offers a popup, but ${url} is not one.`
    : "The popup is served, but embed.js does not offer it.";
  const fix = `Give the button and createFedcmHandler the same "popup", and send ${url.pathname} to the latter.`;
  part.check("popup.setting", offered !== served && fault, fix);
  if (served) checkOpenerPolicy(exam, "popup", answer);
  if (served && offered) checkInlineScripts(exam, "popup", answer);
}

/** The site's page shows the logo. Without it, an initial stands in. */
async function checkLogo(exam: Examination, { logo }: ScriptFacts): Promise<void> {
  const url = webUrl(logo);
  const answer = url && exam.isProvider(url) && (await askFollowing(exam, "logo", url));
  if (!answer) return;
  if (checkStatus(exam, "logo", answer, !answer.ok, "Serve it, or change brand.logo."))
    checkResourcePolicy(exam, "logo", answer, "site");
}

async function askForFacts(exam: Examination): Promise<ScriptFacts | undefined> {
  const url = buttonUrl(exam, "/embed.json");
  const settings = (await askFollowing(exam, "script", url))?.json?.settings;
  const fault =
    !(settings instanceof Object) && `${url} has no settings, so the checks that depend on them were left out.`;
  const fix = "Route it to the button, and upgrade the server to this version of fedcm-button.";
  return exam.check("script.settings", fault, fix) ? (settings as ScriptFacts) : undefined;
}

export async function checkScript(exam: Examination): Promise<ScriptFacts | undefined> {
  const script = await fetchPart(exam, "script", buttonUrl(exam, "/embed.js"));
  if (!script || !checkContent(exam, "script", script, "fedcm-button: ")) return undefined;
  checkScriptType(exam, "script", script);
  checkResourcePolicy(exam, "script", script, "site");
  const facts = await askForFacts(exam.lenient);
  if (!facts) return undefined;
  await checkLogo(exam.lenient, facts);
  await checkPopup(exam, facts.popup);
  return facts;
}

export async function checkFrame(exam: Examination, accounts: Account[]): Promise<void> {
  const { clientId } = exam.deployment;
  const frameUrl = (id: string): URL => buttonUrl(exam, FRAME_PATH, { client_id: id });
  const frame = await fetchPart(
    exam,
    "frame",
    frameUrl(clientId),
    `. Check that the provider has a client "${clientId}", and that it is under clients`,
  );
  if (!frame || !checkContent(exam, "frame", frame, "<fedcm-personalized-button")) return;
  const { headers } = frame;
  const shows = maySniff(frame) && !headers.has("content-type");
  checkType(shows ? exam.lenient : exam, "frame", frame, "text/html", /^text\/html/i);
  checkFramePolicy(exam, frame, accounts);
  checkInlineScripts(exam, "frame", frame);

  const off = /identity-credentials-get=\(\s*\)(?!.*identity-credentials-get)/.test(
    headers.get("permissions-policy") ?? "",
  );
  const allow = "Remove identity-credentials-get=().";
  exam.check("frame.permissions-policy", off && "Permissions-Policy turns FedCM off.", allow);
  const ignored = headers.has("x-frame-options") && "The frame has X-Frame-Options.";
  exam.lenient.check("frame.x-frame-options", ignored, "Remove it. Browsers ignore it only beside frame-ancestors.");
  const unknown = await askFollowing(exam, "frame", frameUrl(randomUUID()));
  const fix = "Refuse it, and keep the query in your CDN's cache key.";
  exam.check("frame.unknown-client", unknown?.ok && "A made-up client gets a frame.", fix);
}
