// The files that --out gets, and the steps that are left to the operator.
import { join } from "node:path";
import { namesLogout } from "../../bridge/provider/logout.js";
import type { AttachSettings } from "../../common/protocol/attach-settings.js";
import { ATTACH_PATH, EMBED_PATH } from "../../common/protocol/routes.js";
import { queryOf, webUrl } from "../../common/web-url.js";
import { attachScript, attachSettings, embedScript } from "../../server/button/content.js";
import { providerOrigin, type Client } from "../../server/config/config.js";
import { bridgeScript } from "../../server/for-bridge.js";
import { STATIC_PATH } from "../attached-app.js";
import type { FileConfig } from "../config-file.js";
import type { Additions } from "./nginx-policy.js";
import { NGINX_FILES, nginxFiles, upstreamName, type Tagging } from "./nginx.js";
import { PLACEMENTS, tagOf } from "./placements.js";

export interface Delivery extends Pick<Tagging, "upstream" | "location" | "listen"> {
  /** Where nginx will find the files. Without it, none is written. */
  root?: string;
  /** The scripts come from the app's own origin. */
  isStatic?: boolean;
}

export interface Output {
  /** By path below --out. */
  files: Record<string, string>;
  paragraphs: string[];
}

const step = (sentence: string, lines: string[]): string =>
  `${sentence}:\n\n${lines.map((line) => `  ${line}`).join("\n")}`;

function additionsFor(config: FileConfig, scriptFolders: string[]): Additions {
  const origin = providerOrigin(config);
  const { logo } = config.brand;
  return {
    "script-src-elem": scriptFolders.flatMap((folder) => [folder + ATTACH_PATH, folder + EMBED_PATH]),
    "frame-src": [origin],
    "connect-src": [origin],
    ...(logo && { "img-src": [webUrl(logo)?.origin ?? "data:"] }),
  };
}

function summaryOf({ attach }: Client, { rule }: AttachSettings): string {
  const text = rule.text ? ` with the text ${JSON.stringify(rule.text)}` : "";
  const summary = `On ${rule.path}, the button takes the place of ${rule.selector}${text}.`;
  if (!attach!.app) return summary;
  const { name, testedOn } = PLACEMENTS[attach!.app];
  if (attach!.selector) return `${summary} That selector is your own. For the preset's, give --selector "".`;
  return `${summary} The preset was ${testedOn ? `run on ${name} ${testedOn}` : `read from ${name}'s source, and has not been run`}.`;
}

const withoutSetting = (url: string): string[] => [
  step("If the app has a setting for custom HTML, add this there", [tagOf(url)]),
  "If it has none, run this command again with --out DIR, and nginx can add the tag.",
];

function nginxParagraphs(tagging: Tagging, root: string, isAlternative: boolean): string[] {
  const include = (name: string): string => `include ${JSON.stringify(join(root, name))};`;
  const upstream = `upstream ${upstreamName(tagging)} { server HOST:PORT; } # the address in the app's proxy_pass`;
  const lead = isAlternative ? "Or have nginx add the tag. In the http block" : "In nginx's http block";
  return [
    step(lead, [...(tagging.upstream ? [] : [upstream]), include(NGINX_FILES.http)]),
    step("As the first line of the app's location", [include(NGINX_FILES.location)]),
    ...(tagging.staticRoot
      ? [step("In the app's server block, to serve the scripts", [include(NGINX_FILES.server)])]
      : []),
    "Then reload nginx.",
  ];
}

export function outputFor(config: FileConfig, client: Client, { root, isStatic, ...addresses }: Delivery): Output {
  const settings = attachSettings(config, client, !!config.bridge && namesLogout(config.bridge))!;
  const scriptUrl = isStatic
    ? STATIC_PATH + ATTACH_PATH
    : settings.base + ATTACH_PATH + queryOf({ client_id: client.id });
  const summary = summaryOf(client, settings);
  const { app } = client.attach!;
  // With --upstream, the operator has chosen nginx.
  const setting = app && !addresses.upstream ? PLACEMENTS[app].setting : undefined;
  const inApp = setting && [step(setting.where, setting.lines(scriptUrl))];
  if (!root) return { files: {}, paragraphs: [summary, ...(inApp ?? withoutSetting(scriptUrl))] };

  const scriptFolders = isStatic ? client.origins.map((origin) => origin + STATIC_PATH) : [settings.base];
  const tagging: Tagging = {
    key: `${config.configURL} ${client.id}`,
    path: settings.rule.path,
    scriptUrl,
    additions: additionsFor(config, scriptFolders),
    ...addresses,
    staticRoot: isStatic ? root : undefined,
  };
  const scripts = {
    [STATIC_PATH + ATTACH_PATH]: attachScript(settings),
    [STATIC_PATH + EMBED_PATH]: config.bridge ? bridgeScript(config) : embedScript(config),
  };
  return {
    files: { ...nginxFiles(tagging), ...(isStatic && scripts) },
    paragraphs: [summary, ...(inApp ?? []), ...nginxParagraphs(tagging, root, !!inApp)],
  };
}
