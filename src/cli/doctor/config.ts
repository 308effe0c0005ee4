import { webUrl } from "../../common/web-url.js";
import { checkPublicJson } from "./answers.js";
import { AS_FEDCM, ask } from "./ask.js";
import type { Examination } from "./examination.js";
import { checkIcons } from "./icons.js";

const REQUIRED = ["accounts_endpoint", "id_assertion_endpoint", "login_url"] as const;
const OPTIONAL = ["client_metadata_endpoint", "disconnect_endpoint"] as const;

/** The config's URLs that are on its own origin. */
export type Endpoints = Partial<Record<(typeof REQUIRED)[number] | (typeof OPTIONAL)[number], URL>>;

const OUTDATED = {
  signin_url: "login_url",
  id_token_endpoint: "id_assertion_endpoint",
  revocation_endpoint: "disconnect_endpoint",
};

export async function checkConfig(exam: Examination): Promise<{ endpoints: Endpoints; accountLabel?: unknown }> {
  const { configURL } = exam.deployment;
  const config = checkPublicJson(exam, "config", await ask(exam, "config", configURL, { headers: AS_FEDCM }));
  const endpoints: Endpoints = {};
  if (!config) return { endpoints };

  for (const field of [...REQUIRED, ...OPTIONAL.filter((name) => config[name] != null)]) {
    // Without client metadata the dialog only lacks its links.
    const part = field === "client_metadata_endpoint" ? exam.lenient : exam;
    const url = typeof config[field] === "string" ? webUrl(config[field], configURL.href) : undefined;
    const missing = !url && `${field} is missing or not a URL.`;
    if (!part.check("config.fields", missing, `Add ${field} to ${configURL}.`)) continue;
    const elsewhere = url!.origin !== configURL.origin && `${field} is on ${url!.origin}.`;
    if (part.check("config.origins", elsewhere, `Serve it from the config's origin, ${configURL.origin}.`))
      endpoints[field] = url;
  }
  for (const [old, current] of Object.entries(OUTDATED)) {
    const alone = old in config && !(current in config);
    exam.lenient.check("config.outdated-names", alone && `Browsers no longer read ${old}.`, `Name it ${current}.`);
  }
  await checkIcons(exam.lenient, (config.branding as { icons?: unknown } | undefined)?.icons);
  return { endpoints, accountLabel: config.account_label };
}
