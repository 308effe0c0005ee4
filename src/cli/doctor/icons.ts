import { imageMeta } from "image-meta";
import { webUrl } from "../../common/web-url.js";
import { askFollowing } from "./ask.js";
import { shown, type Examination } from "./examination.js";

const MIN_SIZE = 40;
const MAX_ICONS = 10;
const MEND = `List a square PNG of ${MIN_SIZE} pixels or more in branding.icons. In this package's config, set brand.icon.`;

type Icon = { url?: unknown; size?: number } | null;

function imageFault(bytes: Buffer): string | undefined {
  try {
    const { type, width = 0, height = 0 } = imageMeta(bytes);
    if (type === "svg") return "is an SVG";
    return width !== height || width < MIN_SIZE ? `is ${width} by ${height} pixels` : undefined;
  } catch {
    return "is not an image";
  }
}

async function iconFault(exam: Examination, icon: Icon): Promise<string | undefined> {
  const url = webUrl(icon?.url, exam.deployment.configURL.href);
  if (!url) return "is not a URL";
  if (url.pathname.endsWith(".svg")) return "is an SVG";
  if ((icon?.size ?? MIN_SIZE) < MIN_SIZE) return `has size ${shown(icon?.size)}`;
  if (!exam.isProvider(url)) return void exam.skip("icons", `${url} is not the provider's, so it was not fetched.`);
  const answer = await askFollowing(exam, "icons", url);
  return answer && (answer.ok ? imageFault(answer.bytes) : `answers ${answer.status}`);
}

/** One good icon is enough. */
export async function checkIcons(exam: Examination, icons: unknown): Promise<void> {
  const faults: string[] = [];
  for (const icon of (Array.isArray(icons) ? icons.slice(0, MAX_ICONS) : []) as Icon[]) {
    const fault = await iconFault(exam, icon);
    if (!fault) return void exam.check("icons", undefined, MEND);
    faults.push(`The icon ${shown(icon?.url)} ${fault}.`);
  }
  exam.check("icons", faults.join(" ") || "The dialog has no icon to show.", MEND);
}
