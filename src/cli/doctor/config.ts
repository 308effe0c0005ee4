import { imageMeta } from "image-meta";
import { webUrl } from "../../common/web-url.js";
import { AS_FEDCM, ask, checkJson } from "./ask.js";
import { shown, type Examination } from "./examination.js";

const REQUIRED = ["accounts_endpoint", "id_assertion_endpoint", "login_url"] as const;
const OPTIONAL = ["client_metadata_endpoint", "disconnect_endpoint"] as const;

/** The config's URLs that are on its own origin. */
export type Endpoints = Partial<Record<(typeof REQUIRED)[number] | (typeof OPTIONAL)[number], URL>>;

const OUTDATED = {
  signin_url: "login_url",
  id_token_endpoint: "id_assertion_endpoint",
  revocation_endpoint: "disconnect_endpoint",
};

const MIN_ICON = 40;
const MAX_ICONS = 10;

function iconFault(bytes: Buffer): string | undefined {
  try {
    const { type, width = 0, height = 0 } = imageMeta(bytes);
    if (type === "svg") return "is an SVG";
    return width !== height || width < MIN_ICON ? `is ${width} by ${height} pixels` : undefined;
  } catch {
    return "is not an image";
  }
}

async function checkIcons(exam: Examination, icons: unknown): Promise<void> {
  const mend = `List a square PNG of ${MIN_ICON} pixels or more, by absolute URL, in branding.icons. With createFedcmHandler, set brand.icon.`;
  if (!Array.isArray(icons) || !icons.length) {
    return void exam.check("icons", "The dialog has no icon to show.", mend, "warn");
  }
  for (const icon of icons.slice(0, MAX_ICONS) as ({ url?: unknown; size?: number } | null)[]) {
    const url = webUrl(icon?.url);
    let fault = url ? undefined : "is not an absolute URL";
    if (url?.pathname.endsWith(".svg")) fault = "is an SVG";
    else if ((icon?.size ?? MIN_ICON) < MIN_ICON) fault = `has size ${shown(icon?.size)}`;
    else if (url && !exam.isProvider(url)) {
      exam.skip("icons", `${url} is not the provider's, so it was not fetched.`);
      continue;
    } else if (url) {
      const answer = await ask(exam, "icons", url);
      if (!answer) continue;
      fault = answer.ok ? iconFault(answer.bytes) : `answers ${answer.status}`;
    }
    exam.check("icons", fault && `The icon ${shown(icon?.url)} ${fault}.`, mend);
  }
}

export async function checkConfig(exam: Examination): Promise<Endpoints> {
  const { configURL } = exam.deployment;
  const config = checkJson(exam, "config", configURL, await ask(exam, "config", configURL, { headers: AS_FEDCM }));
  const endpoints: Endpoints = {};
  if (!config) return endpoints;

  for (const field of [...REQUIRED, ...OPTIONAL.filter((name) => name in config)]) {
    const url = typeof config[field] === "string" ? webUrl(config[field], configURL.href) : undefined;
    if (!exam.check("config.fields", !url && `${field} is missing or not a URL.`, `Add ${field} to ${configURL}.`))
      continue;
    const elsewhere = url!.origin !== configURL.origin && `${field} is on ${url!.origin}.`;
    if (exam.check("config.origins", elsewhere, `Serve it from the config's origin, ${configURL.origin}.`))
      endpoints[field] = url;
  }
  for (const [old, current] of Object.entries(OUTDATED)) {
    const alone = old in config && !(current in config);
    exam.check("config.outdated-names", alone && `Browsers no longer read ${old}.`, `Name it ${current}.`);
  }
  await checkIcons(exam, (config.branding as { icons?: unknown } | undefined)?.icons);
  return endpoints;
}
