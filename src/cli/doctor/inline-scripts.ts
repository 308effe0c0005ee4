// Whether a page's inline scripts arrive as they were sent. A CDN may defer, move or minify them.
import { hash } from "node:crypto";
import type { DefaultTreeAdapterTypes as Tree } from "parse5";
import type { Answer } from "./ask.js";
import type { Examination } from "./examination.js";
import { elementsOf } from "./html.js";
import { policiesOf, sourceLists } from "./policy.js";

/** Rocket Loader and its like give a script a type that no browser runs, and add a loader, which the policy blocks. */
const runsByItself = ({ attrs }: Tree.Element): boolean =>
  attrs.every(({ name, value }) => name !== "src" && (name !== "type" || /^(text\/javascript)?$/i.test(value)));

const sourceOf = ({ childNodes: [text] }: Tree.Element): string =>
  `'sha256-${hash("sha256", (text as Tree.TextNode | undefined)?.value ?? "", "base64")}'`;

/** The page's own policy has the hash of each of its scripts. */
export function checkInlineScripts(exam: Examination, subject: string, answer: Answer): void {
  const present = elementsOf(answer, "script").filter(runsByItself).map(sourceOf);
  const expected = sourceLists(policiesOf(answer), "script-src")
    .flat()
    .filter((source) => source.startsWith("'sha256-"));
  const isWhole = present.length > 0 && expected.every((source) => present.includes(source));
  exam.check(
    `${subject}.scripts`,
    !isWhole && `The scripts in ${answer.url} have been rewritten or deferred, so they do not run.`,
    `Turn off your CDN's or proxy's script optimizations, such as Rocket Loader and minifying, under ${exam.deployment.basePath}/.`,
  );
}
