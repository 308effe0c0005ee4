// The login page, embed.js and the frame.
import { randomUUID } from "node:crypto";
import { FRAME_PATH, POPUP_PATH } from "../../common/protocol/routes.js";
import { webUrl } from "../../common/web-url.js";
import type { Account } from "../../server/fedcm/adapter.js";
import { ask, checkType, type Answer } from "./ask.js";
import { shown, type Examination } from "./examination.js";

export async function checkLoginPage(exam: Examination, url: URL): Promise<void> {
  const answer = await ask(exam, "login", url);
  if (!answer) return;
  const { status, headers } = answer;
  const broken = status === 404 || status >= 500;
  exam.check("login.status", broken && `${url} answers ${status}.`, "Point login_url at the login page.");
  const cuts = headers.get("cross-origin-opener-policy")?.includes("same-origin");
  const fault = cuts && "Its Cross-Origin-Opener-Policy cuts a popup off from the site.";
  exam.check("login.opener-policy", fault, "Send unsafe-none on the login pages if you offer the popup.", "warn");
  const outdated = headers.has("idp-signin-status") && !headers.has("set-login");
  exam.check(
    "login.outdated-names",
    outdated && "Browsers ignore IdP-SignIn-Status.",
    "Send Set-Login: logged-in or logged-out.",
  );
}

/** The sources of a directive in each of the answer's policies that has it. A browser enforces them all. */
function sourceLists({ headers }: Answer, ...directives: string[]): string[][] {
  return (headers.get("content-security-policy") ?? "").split(",").flatMap((policy) => {
    const entries = policy.split(";").map((entry) => entry.trim().split(/\s+/));
    const found = directives.map((name) => entries.find(([key]) => key!.toLowerCase() === name)).find(Boolean);
    return found ? [found.slice(1)] : [];
  });
}

const isOpen = (source: string): boolean => /^(\*|https?:(\/\/\*)?)$/.test(source);

function allows(lists: string[][], origin: string, self: string): boolean {
  const matches = (source: string): boolean => {
    const host = source.replace(/^https?:\/\//, "").replace(/\/.*/, "");
    if (host.startsWith("*.")) return origin.endsWith(host.slice(1));
    return isOpen(source) || (source === "'self'" ? origin === self : origin.endsWith(`//${host}`));
  };
  return lists.every((sources) => sources.some(matches));
}

function checkFramePolicy(exam: Examination, answer: Answer, accounts: Account[]): void {
  const { origin, clientId, configURL } = exam.deployment;
  const self = configURL.origin;
  const passOn = "Let the button's own Content-Security-Policy through, and add no other to the frame.";

  const ancestors = sourceLists(answer, "frame-ancestors");
  if (ancestors.every((sources) => sources.some(isOpen))) {
    exam.check("frame.ancestors", "Any site may show the frame: frame-ancestors is missing or open.", passOn);
  } else {
    const fault = !allows(ancestors, origin, self) && `frame-ancestors is ${shown(ancestors.flat().join(" "))}.`;
    exam.check("frame.ancestors", fault, `Add ${origin} to the origins of "${clientId}". ${passOn}`);
  }
  const connects = allows(sourceLists(answer, "connect-src", "default-src"), self, self);
  exam.check("frame.connect-src", !connects && "connect-src leaves out the config, so getUserInfo fails.", passOn);
  const runs = sourceLists(answer, "script-src", "default-src").every((list) =>
    /'(sha|unsafe-inline)/.test(list.join()),
  );
  exam.check("frame.script-src", !runs && "A policy blocks the frame's inline script.", passOn);

  const images = sourceLists(answer, "img-src", "default-src");
  for (const pictureOrigin of new Set(accounts.map(({ picture }) => webUrl(picture, configURL.href)?.origin))) {
    const blocked =
      pictureOrigin && !allows(images, pictureOrigin, self) && `Pictures from ${pictureOrigin} are not shown.`;
    exam.check("frame.pictures", blocked, `Add ${pictureOrigin} to pictureOrigins.`, "warn");
  }
}

/** The script and the popup are often served by two programs, each with its own copy of the config. */
async function checkPopup(exam: Examination, script: Answer): Promise<void> {
  const { configURL, basePath, clientId, origin } = exam.deployment;
  const url = new URL(`${basePath}${POPUP_PATH}?${new URLSearchParams({ client_id: clientId, origin })}`, configURL);
  const answer = await ask(exam, "popup", url);
  if (!answer) return;
  const offered = script.bytes.includes('"popup":true');
  const served = answer.bytes.includes("data-step=");
  const fault = offered
    ? `embed.js offers a popup, but ${url} is not one.`
    : "The popup is served, but embed.js does not offer it.";
  const mend = `Give the button and createFedcmHandler the same "popup", and send ${url.pathname} to the latter.`;
  exam.check("popup.setting", offered !== served && fault, mend, offered ? "fail" : "warn");
}

export async function checkButton(exam: Examination, accounts: Account[]): Promise<void> {
  const { configURL, basePath, clientId } = exam.deployment;
  const frameUrl = (id: string): URL =>
    new URL(`${basePath}${FRAME_PATH}?${new URLSearchParams({ client_id: id })}`, configURL);

  async function fetchPart(
    subject: string,
    url: URL,
    type: string,
    pattern: RegExp,
    mend: string,
  ): Promise<Answer | undefined> {
    const answer = await ask(exam, subject, url);
    if (!answer || !exam.check(`${subject}.status`, !answer.ok && `${url} answers ${answer.status}.`, mend)) return;
    checkType(exam, subject, answer, type, pattern);
    const cookie = answer.headers.has("set-cookie") && `${url} sets a cookie, which keeps it out of shared caches.`;
    exam.check(`${subject}.cookies`, cookie, "Serve the button before any session middleware.", "warn");
    return answer;
  }

  const route = `Route ${basePath}/ to the button, or name its path with --base-path`;
  const script = await fetchPart(
    "script",
    new URL(`${basePath}/embed.js`, configURL),
    "text/javascript",
    /javascript/i,
    `${route}.`,
  );
  if (script) await checkPopup(exam, script);
  const frame = await fetchPart(
    "frame",
    frameUrl(clientId),
    "text/html",
    /^text\/html/i,
    `${route}, and list "${clientId}" under clients.`,
  );
  if (!frame) return;
  checkFramePolicy(exam, frame, accounts);

  const policy = /identity-credentials-get=\(\s*\)/.test(frame.headers.get("permissions-policy") ?? "");
  exam.check(
    "frame.permissions-policy",
    policy && "Permissions-Policy turns FedCM off.",
    "Remove identity-credentials-get=().",
  );
  const ignored = frame.headers.has("x-frame-options") && "The frame has X-Frame-Options.";
  exam.check("frame.x-frame-options", ignored, "Remove it. Browsers ignore it only beside frame-ancestors.", "warn");
  const unknown = await ask(exam, "frame", frameUrl(randomUUID()));
  exam.check(
    "frame.unknown-client",
    unknown?.ok && "A made-up client gets a frame.",
    "Refuse it, and keep the query in your CDN's cache key.",
  );
}
