// The frame's Content-Security-Policy, as it arrives through the provider's proxies.
import { webUrl } from "../../common/web-url.js";
import { policyProblem } from "../../server/config/urls.js";
import type { Account } from "../../server/fedcm/adapter.js";
import type { Answer } from "./ask.js";
import { shown, type Examination } from "./examination.js";

/** The sources of a directive in each of the answer's policies that has it. A browser enforces them all. */
export function sourceLists({ headers }: Answer, ...directives: string[]): string[][] {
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

export function checkFramePolicy(exam: Examination, answer: Answer, accounts: Account[]): void {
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
  const unnamed = policyProblem(origin);
  const rename = 'Give the site a name of letters, digits, "-" and ".".';
  exam.check("frame.site-host", unnamed && `Chromium shows ${origin} no frame, as ${unnamed}.`, rename);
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
    exam.lenient.check("frame.pictures", blocked, `Add ${pictureOrigin} to pictureOrigins.`);
  }
}
