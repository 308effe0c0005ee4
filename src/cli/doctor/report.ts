import { PASSED, type Finding } from "./examination.js";

const SECRET_LENGTH = 6;

/** A provider may echo the cookie, whole, cut or encoded. Any run of it long enough to matter is hidden. */
function hideCookie(text: string, cookie: string): string {
  const secrets = cookie
    .split(";")
    .map((pair) => pair.slice(pair.indexOf("=") + 1).trim())
    .flatMap((value) => [value, encodeURIComponent(value)]);
  const hidden = new Set<number>();
  for (let start = 0; start + SECRET_LENGTH <= text.length; start++) {
    const run = text.slice(start, start + SECRET_LENGTH);
    if (!secrets.some((secret) => secret.includes(run))) continue;
    for (let offset = 0; offset < SECRET_LENGTH; offset++) hidden.add(start + offset);
  }
  const masked = text.replace(/./gs, (character, index: number) => (hidden.has(index) ? "*" : character));
  return cookie
    .split(/;\s*/)
    .filter(Boolean)
    .reduce((rest, pair) => rest.replaceAll(pair, "*"), masked);
}

/** One line for each check that passed, one for each distinct fault, and no cookie in any. */
export function tidyFindings(findings: Finding[], cookie: string | undefined): Finding[] {
  const notPassed = new Set(findings.filter(({ status }) => status !== "ok").map(({ check }) => check));
  const kept = findings.filter(({ check, status }) => status !== "ok" || !notPassed.has(check));
  const distinct = [...new Map(kept.map((finding) => [finding.check + finding.message, finding])).values()];
  const hide = (text: string): string => (cookie ? hideCookie(text, cookie) : text);
  return distinct.map(({ fix, ...finding }) => ({
    ...finding,
    message: hide(finding.message),
    ...(fix && { fix: hide(fix) }),
  }));
}

/** A line for each finding that has something to say, and one for its fix. */
export const formatFindings = (findings: Finding[]): string[] =>
  findings
    .filter(({ message }) => message !== PASSED)
    .flatMap(({ status, check, message, fix }) => [
      `${status.toUpperCase().padEnd(4)}  ${check}: ${message}`,
      ...(fix ? [`      ${fix}`] : []),
    ]);

export function formatCounts(findings: Finding[]): string {
  const count = (wanted: Finding["status"]): number => findings.filter(({ status }) => status === wanted).length;
  return `Checks: ${count("ok")} ok, ${count("fail")} failed, ${count("warn")} warned, ${count("skip")} skipped.`;
}

/** One line for a part of a config, with its findings below. `ifWell` ends the line of a part with no fault. */
export function formatPart(title: string, findings: Finding[], ifWell = ""): string {
  const worst = (["fail", "warn"] as const).find((wanted) => findings.some(({ status }) => status === wanted));
  const line = `${(worst ?? "ok").toUpperCase().padEnd(4)}  ${title}  ${worst ? "" : ifWell}`.trimEnd();
  return [line, ...formatFindings(findings).map((each) => `      ${each}`)].join("\n");
}
