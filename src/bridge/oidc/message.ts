// One HTTP request and its answer. A request follows no redirect, and its answer is bounded in time and size.

export interface Message {
  method?: string | undefined;
  /** By lower-case name. */
  headers?: Record<string, string> | undefined;
  form?: URLSearchParams | undefined;
}

export interface Bounds {
  timeoutMs: number;
  maxBytes: number;
}

export interface Received {
  status: number;
  /** By lower-case name. */
  headers: Record<string, string | string[] | undefined>;
  /** Left out if it is over `maxBytes`. */
  body: Buffer | undefined;
}

export type Send = (url: URL, message: Message, bounds: Bounds) => Promise<Received>;

/** There was no answer. The message is a short reason, such as `ECONNREFUSED`. */
export class NoAnswer extends Error {
  constructor(
    reason: string,
    readonly isTimeout = false,
  ) {
    super(reason);
  }
}

export const timedOut = ({ timeoutMs }: Bounds): NoAnswer =>
  new NoAnswer(`timed out after ${timeoutMs / 1000} s`, true);

export async function readBody(chunks: AsyncIterable<Uint8Array>, maxBytes: number): Promise<Buffer | undefined> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    if ((size += chunk.length) > maxBytes) return undefined;
    parts.push(chunk);
  }
  return Buffer.concat(parts);
}

/** What a caller of `fetch` has asked for. Its only bodies are forms. */
export const messageOf = ({ method, headers, body }: RequestInit = {}): Message => ({
  method,
  headers: Object.fromEntries(new Headers(headers)),
  form: body ? new URLSearchParams(body as URLSearchParams) : undefined,
});

export const headersOf = ({ headers }: Received): Headers =>
  new Headers(
    Object.entries(headers).flatMap(([name, value = []]) =>
      [value].flat().map((each): [string, string] => [name, each]),
    ),
  );

/** The bytes, if they are a JSON object. */
export function asObject(bytes: Buffer): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(new TextDecoder().decode(bytes));
    return value instanceof Object && !Array.isArray(value) ? (value as Record<string, unknown>) : undefined;
  } catch {
    return undefined;
  }
}
