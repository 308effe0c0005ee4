import { webUrl } from "../../common/web-url.js";
import { WELL_KNOWN_PATH } from "../../server/fedcm/handler.js";
import { AS_FEDCM, ask, checkJson, redirectOf } from "./ask.js";
import type { Endpoints } from "./config.js";
import { shown, type Examination } from "./examination.js";

const MAX_REDIRECTS = 5;

async function fetchFile(exam: Examination): Promise<Record<string, unknown> | undefined> {
  let url = new URL(WELL_KNOWN_PATH, exam.wellKnownOrigin);
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const answer = await ask(exam, "well-known", url, { headers: AS_FEDCM });
    const next = answer && webUrl(redirectOf(answer), url.href);
    if (!next) return checkJson(exam, "well-known", url, answer);
    if (!exam.isProvider(next)) {
      const fault = `${url} redirects to ${next}, which is not the provider's and was not asked.`;
      return void exam.check("well-known.redirect", fault, "Check that file yourself, or serve it here.", "warn");
    }
    url = next;
  }
  return void exam.check("well-known.redirect", `${url} keeps redirecting.`, "Serve the file without a loop.");
}

export async function checkWellKnown(exam: Examination, endpoints: Endpoints): Promise<void> {
  const file = await fetchFile(exam);
  if (!file) return;
  const { href } = exam.deployment.configURL;
  const urls = file.provider_urls;
  const named = Array.isArray(urls) && urls.length === 1 ? webUrl(urls[0])?.href : undefined;

  // With no usable config at the given URL, that URL is the likelier mistake.
  if (named && named !== href && !endpoints.accounts_endpoint) {
    return void exam.check(
      "well-known.provider-urls",
      `provider_urls names ${named}.`,
      "Did you mean that CONFIG_URL?",
    );
  }

  // With these two, browsers compare them with the config's and ignore provider_urls.
  const fields = ["accounts_endpoint", "login_url"] as const;
  for (const field of fields) {
    const wanted = endpoints[field]?.href;
    if (!wanted || webUrl(file[field])?.href === wanted) continue;
    const fault = `In the well-known file, ${field} is ${shown(file[field])}.`;
    exam.check("well-known.endpoints", fault, `Set it to "${wanted}".`, field in file ? "fail" : "warn");
  }

  const severity = fields.every((field) => field in file) ? "warn" : "fail";
  exam.check(
    "well-known.provider-urls",
    named !== href && `provider_urls is ${shown(urls)}.`,
    `Set it to ["${href}"].`,
    severity,
  );
}
