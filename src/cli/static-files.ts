import { createHash } from "node:crypto";
import { buttonLabels } from "../common/labels/catalog.js";
import { ANOTHER_LABELS_PATH, EMBED_PATH, LABELS_PATH, LOGIN_SCRIPT_PATH } from "../common/protocol/routes.js";
import { clientInfo } from "../server/button/client-info.js";
import {
  anotherLabelsFile,
  attachScript,
  attachSettings,
  embedScript,
  framePage,
  loginScript,
  pinInfo,
  pinnedName,
} from "../server/button/content.js";
import type { FileConfig } from "./config-file.js";

/** A client id is any text, so its files are named by its hash. */
export const clientFile = (id: string, extension: "json" | "js"): string =>
  `/clients/${createHash("sha256").update(id).digest("hex").slice(0, 32)}.${extension}`;

/** The frame is `frame.html` in English, and `frame.de.html` and so on in the other languages. */
export const frameFile = (locale: string): string => (locale === "en" ? "/frame.html" : `/frame.${locale}.html`);

/** What a build replaces below `basePath`. Pinned scripts and the provider's own files stay. */
export const GENERATED = /^(clients|labels|frame(\.[a-z\d-]+)?\.html(\.br|\.gz)?)$/;

export interface StaticFile {
  /** Below `basePath`. */
  path: string;
  text: string;
  compress: boolean;
}

export async function staticFiles(config: FileConfig): Promise<StaticFile[]> {
  const script = embedScript(config);
  const labels = buttonLabels(config.labels, config.locales);
  const file = (path: string, text: string): StaticFile => ({ path, text, compress: !path.endsWith(".json") });
  return [
    file(EMBED_PATH, script),
    file(`/${await pinnedName(script)}`, script),
    file("/embed.json", await pinInfo(config, script)),
    file(LOGIN_SCRIPT_PATH, loginScript),
    file(ANOTHER_LABELS_PATH, config.useOtherAccount ? anotherLabelsFile(config) : "{}"),
    ...Object.keys(labels).flatMap((locale) => [
      file(frameFile(locale), framePage(config, labels, locale)),
      file(`${LABELS_PATH}/${locale}.json`, JSON.stringify(labels[locale])),
    ]),
    ...config.clients.flatMap((client) => {
      const settings = attachSettings(config, client);
      const info = file(clientFile(client.id, "json"), JSON.stringify(clientInfo(config, client)));
      return settings ? [info, file(clientFile(client.id, "js"), attachScript(settings))] : info;
    }),
  ];
}
