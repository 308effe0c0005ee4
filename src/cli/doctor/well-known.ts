import { webUrl } from "../../common/web-url.js";
import { WELL_KNOWN_PATH } from "../../common/protocol/routes.js";
import { checkPublicJson } from "./answers.js";
import { AS_FEDCM, askFollowing } from "./ask.js";
import type { Endpoints } from "./config.js";
import { shown, type Examination } from "./examination.js";

const SHARED = ["accounts_endpoint", "login_url"] as const;

export async function checkWellKnown(strict: Examination, endpoints: Endpoints): Promise<void> {
  // Browsers pass over the file when the site and the provider are one site.
  const exam = strict.isOneSite ? strict.lenient : strict;
  const url = new URL(WELL_KNOWN_PATH, exam.wellKnownOrigin);
  const file = checkPublicJson(exam, "well-known", await askFollowing(exam, "well-known", url, { headers: AS_FEDCM }));
  if (!file) return;
  const resolve = (value: unknown): string | undefined =>
    typeof value === "string" ? webUrl(value, url.href)?.href : undefined;
  const { href } = exam.deployment.configURL;
  const urls = file.provider_urls;
  const named = Array.isArray(urls) && urls.length === 1 ? resolve(urls[0]) : undefined;

  // With no usable config at the given URL, that URL is the likelier mistake.
  if (named && named !== href && !endpoints.accounts_endpoint) {
    return void exam.check(
      "well-known.provider-urls",
      `provider_urls names ${named}.`,
      "Did you mean that CONFIG_URL?",
    );
  }

  // Given both of these, browsers compare them with the config's. Otherwise they go by provider_urls.
  const byEndpoints = SHARED.every((field) => resolve(file[field]));
  for (const field of SHARED) {
    const wanted = endpoints[field]?.href;
    if (!wanted) continue;
    const fault = resolve(file[field]) !== wanted && `In the well-known file, ${field} is ${shown(file[field])}.`;
    (byEndpoints ? exam : exam.lenient).check("well-known.endpoints", fault, `Set it to "${wanted}".`);
  }
  (byEndpoints ? exam.lenient : exam).check(
    "well-known.provider-urls",
    named !== href && `provider_urls is ${shown(urls)}.`,
    `Set it to ["${href}"].`,
  );
}
