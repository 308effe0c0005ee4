import { fetch, type RequestInit } from "undici";
import { Problem } from "../../bridge/problems.js";
import { headersOf, readJson, receiveWithin } from "../../bridge/provider/http.js";
import { redirectTarget } from "../../common/web-url.js";
import type { Examination } from "./examination.js";

const MAX_BYTES = 1_048_576;
const MAX_REDIRECTS = 5;

export const AS_FEDCM = { "Sec-Fetch-Dest": "webidentity", Accept: "application/json" };
/** Spring answers any other request with a 401, in place of its login page. */
export const AS_PAGE = { Accept: "text/html" };

export interface Answer {
  url: URL;
  status: number;
  ok: boolean;
  headers: Headers;
  bytes: Buffer;
  /** The body, if it is a JSON object. */
  json: Record<string, unknown> | undefined;
}

/** Makes one request, following no redirect. With no usable answer, it records `{subject}.reachable` as failed. */
export async function ask(
  exam: Examination,
  subject: string,
  url: URL,
  init?: RequestInit,
): Promise<Answer | undefined> {
  if (exam.deployment.knownOrigins?.has(url.origin) === false) {
    const instead = "The doctor asks it if you give a CONFIG_URL in place of --config.";
    return void exam.skip(`${subject}.origin`, `${url.origin} is not in the config, so it was not asked. ${instead}`);
  }
  try {
    // As a browser does, `fetch` asks for a compressed answer and decodes it.
    const received = await receiveWithin(url, exam.deployment.timeoutMs, MAX_BYTES, async (options) => {
      const { status, headers, body } = await fetch(url, { ...init, ...options, redirect: "manual" });
      return { status, headers: { ...Object.fromEntries(headers), "set-cookie": headers.getSetCookie() }, body };
    });
    const { status, body: bytes } = received;
    const json = readJson(bytes);
    return {
      url,
      status,
      ok: status < 300,
      headers: headersOf(received),
      bytes,
      json: Array.isArray(json) ? undefined : json,
    };
  } catch (error) {
    const { what, code } = error instanceof Problem ? error : { what: (error as Error).message, code: undefined };
    const fix = "Check that the server is up, its address and certificate, and HTTPS_PROXY and NO_PROXY here.";
    return void exam.check(`${subject}.reachable`, `${what}.`, code === "bad_answer" ? "Send a smaller answer." : fix);
  }
}

/** Where an answer redirects to, without the query and fragment, which may hold a secret. */
export function redirectOf(answer: Answer): string | undefined {
  const target = locationOf(answer);
  return target && target.origin + target.pathname;
}

/** The same with the query. It must not be printed. */
export const locationOf = ({ url, status, headers }: Answer): URL | undefined =>
  redirectTarget(url, status, headers.get("location"));

export const redirectsTo = (answer: Answer, url: URL | undefined): boolean =>
  !!url && redirectOf(answer) === url.origin + url.pathname;

/** For what browsers fetch through redirects. It follows those that stay with the provider. */
export async function askFollowing(
  exam: Examination,
  subject: string,
  start: URL,
  init?: RequestInit,
): Promise<Answer | undefined> {
  let url = start;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const answer = await ask(exam, subject, url, init);
    if (!answer || !redirectOf(answer)) return answer;
    const next = new URL(answer.headers.get("location")!, url);
    if (!exam.isProvider(next)) {
      const fault = `${url} redirects to ${redirectOf(answer)}, which is not the provider's and was not asked.`;
      return void exam.lenient.check(`${subject}.redirect`, fault, "Check that file yourself, or serve it here.");
    }
    url = next;
  }
  return void exam.check(`${subject}.redirect`, `${start} keeps redirecting.`, "Serve it without a loop.");
}
