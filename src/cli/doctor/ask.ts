import { shown, type Examination } from "./examination.js";

const MAX_BYTES = 1_048_576;

export const AS_FEDCM = { "Sec-Fetch-Dest": "webidentity", Accept: "application/json" };

export interface Answer {
  status: number;
  ok: boolean;
  headers: Headers;
  bytes: Buffer;
  /** The body, if it is a JSON object. */
  json: Record<string, unknown> | undefined;
}

async function readBytes(response: Response): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    if ((size += chunk.length) > MAX_BYTES) throw new RangeError(`the answer is larger than ${MAX_BYTES} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function asObject(bytes: Buffer): Answer["json"] {
  try {
    const value: unknown = JSON.parse(new TextDecoder().decode(bytes));
    return value instanceof Object && !Array.isArray(value) ? (value as Answer["json"]) : undefined;
  } catch {
    return undefined;
  }
}

/** Makes one request, following no redirect. With no usable answer, it records `{subject}.reachable` as failed. */
export async function ask(
  exam: Examination,
  subject: string,
  url: URL,
  init?: RequestInit,
): Promise<Answer | undefined> {
  const { timeoutMs } = exam.deployment;
  try {
    const response = await fetch(url, { ...init, redirect: "manual", signal: AbortSignal.timeout(timeoutMs) });
    const bytes = await readBytes(response);
    return { status: response.status, ok: response.ok, headers: response.headers, bytes, json: asObject(bytes) };
  } catch (caught) {
    const error = caught as Error & { cause?: NodeJS.ErrnoException };
    const timedOut = error.name === "TimeoutError";
    const reason = timedOut
      ? `timed out after ${timeoutMs / 1000} s`
      : (error.cause?.code ?? error.cause?.message ?? error.message);
    const mend =
      error instanceof RangeError
        ? "Send a smaller answer."
        : "Check that the server is up, and its address and certificate.";
    exam.check(`${subject}.reachable`, `${url}: ${reason}.`, mend);
    return undefined;
  }
}

export const redirectOf = ({ status, headers }: Answer): string | null =>
  status >= 300 && status < 400 ? headers.get("location") : null;

export function checkNoRedirect(exam: Examination, subject: string, url: URL, answer: Answer): boolean {
  const location = redirectOf(answer);
  const mend = "Answer at this very URL. Browsers follow no redirect here, not even to a login page.";
  return exam.check(`${subject}.redirect`, location && `${url} redirects to ${shown(location)}.`, mend);
}

export function checkType(
  exam: Examination,
  subject: string,
  { headers }: Answer,
  wanted: string,
  pattern: RegExp,
): boolean {
  const type = headers.get("content-type");
  const fault = !pattern.test(type ?? "") && `The content type is ${shown(type)}.`;
  return exam.check(`${subject}.content-type`, fault, `Send Content-Type: ${wanted}.`);
}

export const checkJsonType = (exam: Examination, subject: string, answer: Answer): boolean =>
  checkType(exam, subject, answer, "application/json", /^(application\/(.+\+)?json|text\/json)\s*(;|$)/i);

/** The object in an answer that must be a 200 with JSON. */
export function checkJson(exam: Examination, subject: string, url: URL, answer: Answer | undefined): Answer["json"] {
  if (!answer || !checkNoRedirect(exam, subject, url, answer)) return undefined;
  if (
    !exam.check(
      `${subject}.status`,
      !answer.ok && `${url} answers ${answer.status}.`,
      "Serve it there with status 200.",
    )
  ) {
    return undefined;
  }
  checkJsonType(exam, subject, answer);
  exam.check(`${subject}.json`, !answer.json && `${url} is not a JSON object.`, "Send strict JSON, with no comments.");
  return answer.json;
}
