// An attached app's login page: whether it loads attach.js, and whether its policy lets the button work.
import { isSamePath, type AttachSettings } from "../../common/protocol/attach-settings.js";
import { ATTACH_PATH, CLIENT_PATH, EMBED_PATH, FRAME_PATH } from "../../common/protocol/routes.js";
import { webUrl } from "../../common/web-url.js";
import { asArgument, attachSettings } from "../../server/button/content.js";
import type { CheckedConfig, Client } from "../../server/config/config.js";
import { STATIC_PATH, UNTOUCHED_HEADER } from "../attached-app.js";
import { FALLBACKS, type Directive } from "../directives.js";
import { checkScriptType, checkStatus } from "./answers.js";
import { AS_PAGE, ask, locationOf, redirectOf, type Answer } from "./ask.js";
import { Examination } from "./examination.js";
import { attributeOf, elementsOf } from "./html.js";
import { allows, policiesOf, sourceLists } from "./policy.js";

/** How many of a page's own scripts are read, from its end, in search of one that loads attach.js. */
const MAX_LOADERS = 10;

const MANUAL = "See docs/apps.md.";

interface Tag {
  url: URL;
  /** The nonce that attach.js has, and so passes on. */
  nonce: string | undefined;
  /** A script of the page's adds the tag. */
  isAddedByScript: boolean;
  isModule?: boolean;
}

const elementScript = (attachUrl: URL): URL => new URL(`.${EMBED_PATH}`, attachUrl);

/** An app may add a query or a slash to the path. It must not leave it. */
async function askForPage(exam: Examination, { rule }: AttachSettings): Promise<Answer | undefined> {
  const url = new URL(rule.path, exam.deployment.origin);
  let page = await ask(exam, "page", url, { headers: AS_PAGE });
  const next = page && locationOf(page);
  if (next?.origin === url.origin && isSamePath(next.pathname, rule.path))
    page = await ask(exam, "page", next, { headers: AS_PAGE });
  if (!page) return undefined;
  const leaves = redirectOf(page) && `${url} redirects to ${redirectOf(page)}, so it shows no login page.`;
  if (!exam.check("page.redirect", leaves, "Correct the rule's path, or turn off the app's automatic login.")) return;
  // Some apps show their login page with a 401 or a 403.
  const isPage = page.ok || ([401, 403].includes(page.status) && page.bytes.includes(ATTACH_PATH));
  const fix =
    "Check that the app is up, that the rule has its login page's path, and that this machine may ask for it.";
  return checkStatus(exam, "page", page, !isPage, fix) ? page : undefined;
}

/** An app may have an attach.js of its own. */
const isOurs = ({ pathname, searchParams }: URL): boolean =>
  pathname.endsWith(searchParams.has("client_id") ? ATTACH_PATH : STATIC_PATH + ATTACH_PATH);

async function findTag(exam: Examination, page: Answer): Promise<Tag | undefined> {
  const [base] = elementsOf(page, "base").map((each) => webUrl(attributeOf(each, "href"), page.url.href)?.href);
  const scripts = elementsOf(page, "script").flatMap((script) => {
    const url = webUrl(attributeOf(script, "src"), base ?? page.url.href);
    const isModule = attributeOf(script, "type") === "module";
    return url ? { url, nonce: attributeOf(script, "nonce"), isAddedByScript: false, isModule } : [];
  });
  const tag = scripts.find(({ url }) => isOurs(url)) ?? scripts.find(({ url }) => url.pathname.endsWith(ATTACH_PATH));
  if (tag) return tag;
  // The app's other scripts are not the doctor's to judge.
  const unrecorded = new Examination(exam.deployment);
  for (const { url } of scripts
    .filter(({ url }) => url.origin === page.url.origin)
    .slice(-MAX_LOADERS)
    .reverse()) {
    const code = (await ask(unrecorded, "loader", url))?.bytes.toString() ?? "";
    const added = webUrl(/["']([^"'\s]{0,2000}\/attach\.js(\?client_id=[^"']*)?)["']/.exec(code)?.[1], page.url.href);
    if (added) return { url: added, nonce: undefined, isAddedByScript: true };
  }
  return undefined;
}

/** Resolves with which of the `expected` settings attach.js has, if it has any. */
async function checkScripts(
  exam: Examination,
  { url, isModule }: Tag,
  expected: AttachSettings[],
): Promise<AttachSettings | undefined> {
  const isKnown = exam.deployment.knownOrigins!.has(url.origin);
  const strange = !isKnown && `The page loads attach.js from ${url.origin}, which is not in the config.`;
  const misused = isModule && "The page loads attach.js as a module, which cannot find its own tag.";
  if (!exam.check("page.script", strange || misused, "Use the tag that attach prints.")) return;

  const fix = url.searchParams.has("client_id")
    ? "Check the tag's client_id, and that the server has this config."
    : "Include server.conf in the app's server block, or serve the copies there. If they are old, run attach again with --out.";
  async function findIn(
    file: URL,
    markOf: (settings: AttachSettings) => string,
    what: string,
  ): Promise<AttachSettings | undefined> {
    const script = await ask(exam, "page", file);
    if (!script) return undefined;
    const found = expected.find((settings) => script.bytes.includes(markOf(settings)));
    if (exam.check("page.script", !found && `${file} answers ${script.status}, without ${what}.`, fix))
      checkScriptType(exam, "page", script);
    return found;
  }
  const served = await findIn(url, asArgument, "this site's rule");
  if (served) await findIn(elementScript(url), ({ base }) => JSON.stringify(base), "this provider's button");
  return served;
}

function checkPolicy(
  exam: Examination,
  page: Answer,
  tag: Tag,
  { base, rule }: AttachSettings,
  isFirstParty: boolean,
): void {
  const isPolicy = (name = ""): boolean => name.toLowerCase() === "content-security-policy";
  const metas = elementsOf(page, "meta").filter((meta) => isPolicy(attributeOf(meta, "http-equiv")));
  const policies = [...policiesOf(page), ...metas.map((meta) => attributeOf(meta, "content") ?? "")];
  const listsOf = (directive: Directive): string[][] => sourceLists(policies, directive, ...FALLBACKS[directive]);
  const self = page.url.origin;
  const provider = new URL(base).origin;

  const urls = [tag.url, elementScript(tag.url)];
  const runs = listsOf("script-src-elem").every((sources) => {
    if (sources.includes(`'nonce-${tag.nonce}'`)) return true;
    if (sources.includes("'strict-dynamic'")) return tag.isAddedByScript;
    return urls.every(({ href }) => allows([sources], href, self));
  });
  const scriptFix = `Give the tag the page's nonce. Without 'strict-dynamic', ${tag.url.origin} in script-src will do. ${MANUAL}`;
  exam.check("page.script-src", !runs && "The page's Content-Security-Policy blocks the button's scripts.", scriptFix);
  const trusted = sourceLists(policies, "require-trusted-types-for").length > 0;
  const trustedFix = "Check the page in a browser. It works only if the app has a default policy that allows the URL.";
  exam.lenient.check(
    "page.trusted-types",
    trusted && "Trusted Types may keep attach.js from loading embed.js.",
    trustedFix,
  );

  const shows = allows(listsOf("frame-src"), base + FRAME_PATH, self);
  const frameFault = !shows && "The page's Content-Security-Policy blocks the frame, so no name can show.";
  exam.check("page.frame-src", frameFault, `Add ${provider} to frame-src. ${MANUAL}`);
  // A first-party site needs no dialog.
  const needed = isFirstParty ? rule.attributes["other-account"] && '"Use another account"' : "the browser's dialog";
  const connects = allows(listsOf("connect-src"), base + CLIENT_PATH, self);
  const connectFault = !connects && needed && `The page's Content-Security-Policy blocks ${needed}.`;
  exam.lenient.check("page.connect-src", connectFault, `Add ${provider} to connect-src.`);
}

/** Before 1.23, nginx lets the includes read only the first of several such headers. */
async function checkNoPolicyIsLost(exam: Examination, page: Answer): Promise<void> {
  const own = await ask(exam, "page", page.url, { headers: { ...AS_PAGE, [UNTOUCHED_HEADER]: "1" } });
  const isLost = own && policiesOf(own).length > policiesOf(page).length;
  const fault = isLost && "The app sends more Content-Security-Policy headers than arrive with the tag.";
  exam.check(
    "page.policy-kept",
    fault,
    "Use nginx 1.23 or later, or remove the includes and use the app's own setting.",
  );
}

export async function checkAttachedPage(exam: Examination, config: CheckedConfig, client: Client): Promise<void> {
  const settings = attachSettings(config, client)!;
  const page = await askForPage(exam, settings);
  if (!page) return;
  const tag = await findTag(exam, page);
  const fix = `Add the tag or the includes that attach prints, and restart the app or reload nginx. Check the includes' --upstream and --location.`;
  if (!exam.check("page.tag", !tag && `${page.url.origin}${page.url.pathname} does not load attach.js.`, fix)) return;
  // Only a running bridge knows whether its provider has a logout.
  const served = await checkScripts(exam, tag!, [settings, attachSettings(config, client, !!config.bridge)!]);
  checkPolicy(exam, page, tag!, served ?? settings, !!client.firstParty);
  await checkNoPolicyIsLost(exam, page);
}
