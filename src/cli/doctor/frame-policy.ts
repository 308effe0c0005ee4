// The frame's Content-Security-Policy, as it arrives through the provider's proxies.
import { webUrl } from "../../common/web-url.js";
import { policyProblem } from "../../server/config/urls.js";
import type { Account } from "../../server/fedcm/adapter.js";
import type { Answer } from "./ask.js";
import { shown, type Examination } from "./examination.js";
import { allows, policiesOf, sourceLists } from "./policy.js";

const isOpen = (source: string): boolean => /^(\*|https?:(\/\/\*)?)$/.test(source);

const PASS_ON = "Let the button's own Content-Security-Policy through, and add no other to the frame.";

export function checkAncestors(exam: Examination, answer: Answer): void {
  const { origin, clientId, configURL } = exam.deployment;
  const self = configURL.origin;
  const ancestors = sourceLists(policiesOf(answer), "frame-ancestors");
  if (ancestors.every((sources) => sources.some(isOpen))) {
    exam.check("frame.ancestors", "Any site may show the frame: frame-ancestors is missing or open.", PASS_ON);
  } else {
    const fault = !allows(ancestors, origin, self) && `frame-ancestors is ${shown(ancestors.flat().join(" "))}.`;
    exam.check("frame.ancestors", fault, `Add ${origin} to the origins of "${clientId}". ${PASS_ON}`);
  }
  const unnamed = policyProblem(origin);
  const rename = 'Give the site a name of letters, digits, "-" and ".".';
  exam.check("frame.site-host", unnamed && `Chromium shows ${origin} no frame, as ${unnamed}.`, rename);
}

export function checkFramePolicy(exam: Examination, answer: Answer, accounts: Account[]): void {
  const { configURL } = exam.deployment;
  const self = configURL.origin;
  const policies = policiesOf(answer);
  checkAncestors(exam, answer);
  const connects = allows(sourceLists(policies, "connect-src", "default-src"), self, self);
  exam.check("frame.connect-src", !connects && "connect-src leaves out the config, so getUserInfo fails.", PASS_ON);
  const runs = sourceLists(policies, "script-src", "default-src").every((list) =>
    /'(sha|unsafe-inline)/.test(list.join()),
  );
  exam.check("frame.script-src", !runs && "A policy blocks the frame's inline script.", PASS_ON);

  const images = sourceLists(policies, "img-src", "default-src");
  for (const pictureOrigin of new Set(accounts.map(({ picture }) => webUrl(picture, configURL.href)?.origin))) {
    const blocked =
      pictureOrigin && !allows(images, pictureOrigin, self) && `Pictures from ${pictureOrigin} are not shown.`;
    exam.lenient.check("frame.pictures", blocked, `Add ${pictureOrigin} to pictureOrigins.`);
  }
}
