// doctor --config: the provider once, and then each origin of each site.
import { FRAME_PATH } from "../../common/protocol/routes.js";
import { webUrl } from "../../common/web-url.js";
import type { Client } from "../../server/config/config.js";
import type { FileConfig } from "../config-file.js";
import { checkStatus } from "./answers.js";
import { AS_PAGE, ask, askFollowing } from "./ask.js";
import { checkAttachedPage } from "./attached-page.js";
import { buttonUrl } from "./button.js";
import { Examination, type Deployment, type Finding } from "./examination.js";
import { checkAncestors } from "./frame-policy.js";
import { tidyFindings } from "./report.js";

export interface Site {
  client: Client;
  origin: string;
}

export function originsIn({ configURL, bridge, brand, loginUrl, clients }: FileConfig): Set<string> {
  const urls = [
    configURL,
    bridge?.issuer,
    brand.logo,
    brand.icon,
    loginUrl,
    ...clients.flatMap(({ origins }) => origins),
  ];
  return new Set(urls.flatMap((url) => webUrl(url)?.origin ?? []));
}

/** The running server may have another config than this file. */
async function checkRegistration(exam: Examination): Promise<void> {
  const frame = await askFollowing(exam, "frame", buttonUrl(exam, FRAME_PATH, { client_id: exam.deployment.clientId }));
  const fix = "The server does not have this site. Give it this config, and read its log for a reload that failed.";
  if (frame && checkStatus(exam, "frame", frame, !frame.ok, fix)) checkAncestors(exam, frame);
}

async function checkIsUp(exam: Examination): Promise<void> {
  const answer = await ask(exam, "page", new URL(exam.deployment.origin), { headers: AS_PAGE });
  if (answer) checkStatus(exam, "page", answer, answer.status >= 500, "Read the site's log.");
}

export async function examineSite(
  config: FileConfig,
  { client, origin }: Site,
  provider: Deployment,
): Promise<Finding[]> {
  // The cookie is the provider's, and no site gets it.
  const exam = new Examination({ ...provider, clientId: client.id, origin, cookie: undefined });
  await checkRegistration(exam);
  await (client.attach ? checkAttachedPage(exam, config, client) : checkIsUp(exam));
  return tidyFindings(exam.findings, undefined).map((finding) => ({ ...finding, site: client.id }));
}

/** What a site's line says if nothing is wrong. */
export const allIsWell = ({ client }: Site): string =>
  client.attach
    ? "The login page loads attach.js, and its policy allows the button."
    : "It is up. It has no attach rule, so no page was read for a button.";
