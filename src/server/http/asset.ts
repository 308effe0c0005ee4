import Negotiator from "negotiator";
import { fingerprint } from "./digest.js";
import type { HeaderMap, Incoming, Reply } from "./exchange.js";

type Encoding = "br" | "gzip" | "identity";

interface Encoded {
  tag: string;
  body: Uint8Array;
}

function chooseEncoding(incoming: Incoming): Encoding {
  if (incoming.compressesItself) return "identity";
  const offered: Encoding[] = [];
  if (incoming.brotli) offered.push("br");
  if (typeof CompressionStream !== "undefined") offered.push("gzip");
  const accepted = new Negotiator({ headers: { "accept-encoding": incoming.header("accept-encoding") } }).encodings(
    offered,
  );
  return offered.find((encoding) => accepted.includes(encoding)) ?? "identity";
}

async function encode(text: string, encoding: Encoding, incoming: Incoming): Promise<Uint8Array> {
  const bytes = new TextEncoder().encode(text);
  if (encoding === "identity") return bytes;
  if (encoding === "br") return incoming.brotli!(bytes);
  const stream = new Response(bytes).body!.pipeThrough(new CompressionStream("gzip"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** Answers with a fixed text. `variant` sets this answer's ETag apart from those with other `headers`. */
export type Asset = (incoming: Incoming, headers: HeaderMap, variant?: string) => Promise<Reply>;

/** The text is made, hashed and compressed on first use, so start-up does none of it. */
export function createAsset(makeText: () => string): Asset {
  const encodings: Partial<Record<Encoding, Promise<Encoded>>> = {};

  async function prepare(encoding: Encoding, incoming: Incoming): Promise<Encoded> {
    const text = makeText();
    const [tag, body] = await Promise.all([fingerprint(text), encode(text, encoding, incoming)]);
    return { tag, body };
  }

  return async (incoming, baseHeaders, variant = "") => {
    const encoding = chooseEncoding(incoming);
    const { tag, body } = await (encodings[encoding] ??= prepare(encoding, incoming));
    const quoted = `"${tag}${variant}"`;
    const headers: HeaderMap = Object.assign({ ETag: `W/${quoted}` }, baseHeaders);
    const cached = incoming.header("if-none-match");
    if (cached && (cached === "*" || cached.includes(quoted))) return { status: 304, headers };
    if (encoding !== "identity") headers["Content-Encoding"] = encoding;
    return { status: 200, headers, body };
  };
}
