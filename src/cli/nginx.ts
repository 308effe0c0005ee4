// The nginx snippet. It uses only core modules and nothing at http level, so one include in a server block is enough.
import { buttonLabels } from "../common/labels/catalog.js";
import {
  ATTACH_PATH,
  CLIENT_PATH,
  EMBED_PATH,
  FRAME_PATH,
  LABELS_PATH,
  LOGIN_SCRIPT_PATH,
} from "../common/protocol/routes.js";
import { framePolicyStart, PINNED_NAME } from "../server/button/content.js";
import {
  ATTACH_HEADERS,
  DATA_HEADERS,
  frameHeaders,
  PINNED_HEADERS,
  SCRIPT_HEADERS,
} from "../server/button/headers.js";
import { NO_ATTACH_RULE, UNKNOWN_CLIENT_FRAME, UNKNOWN_CLIENT_INFO } from "../server/button/refusals.js";
import type { Client } from "../server/config/config.js";
import type { HeaderMap, Reply } from "../server/http/exchange.js";
import type { FileConfig } from "./config-file.js";
import { literal, quote } from "./nginx-text.js";
import { clientFile, frameFile } from "./static-files.js";

/** A test for an id in a raw query, where each byte may or may not be percent-encoded. */
function isClient({ id }: Client, index: number): string {
  if (/^[\w.-]+$/.test(id)) return `$fedcm_id = "${id}"`;
  const pattern = [...Buffer.from(id)].map((byte) => {
    const character = String.fromCharCode(byte);
    if (/[a-z\d]/i.test(character)) return character;
    const hex = byte.toString(16).padStart(2, "0");
    const raw = { " ": "|[+]", "+": "", "%": "" }[character] ?? (byte < 0x7f ? `|\\x${hex}` : "");
    return `(?:(?i)%${hex}${raw})`;
  });
  return `$fedcm_id ~ ${quote(`^${pattern.join("")}$`, `clients[${index}].id`)}`;
}

function headerLines({ "Content-Type": type, ...headers }: HeaderMap, always = ""): string[] {
  return [
    "types {}",
    `default_type "${type}";`,
    "charset off;",
    "expires off;",
    "gzip off;",
    ...Object.entries(headers).map(([name, value]) => `add_header ${name} ${literal(value, name)}${always};`),
  ];
}

/** Matches an Accept-Encoding that lists this encoding, and not with `q=0`. */
const accepts = (encoding: string): string => String.raw`(^|,)\s*${encoding}\s*(,|$|;(?!\s*q=0(\.0*)?\s*(,|$)))`;

/** Picks a precompressed copy, since nginx's brotli module is seldom installed. */
const compressed = (file: string): string[] => [
  'set $fedcm_encoding "";',
  'set $fedcm_suffix "";',
  ...[
    ["gzip", ".gz"],
    ["br", ".br"],
  ].map(
    ([encoding, suffix]) =>
      `if ($http_accept_encoding ~* ${quote(accepts(encoding!), "")}) { set $fedcm_encoding ${encoding}; set $fedcm_suffix ${suffix}; }`,
  ),
  "add_header Content-Encoding $fedcm_encoding;",
  `rewrite ^ ${file}$fedcm_suffix break;`,
];

const block = (match: string, lines: string[]): string =>
  `location ${match} {\n${lines.map((line) => `  ${line}\n`).join("")}}\n`;

export function nginxSnippet(config: FileConfig, root: string): string {
  const base = config.basePath;
  const files = (match: string, headers: HeaderMap, lines: string[] = []): string =>
    block(match, [`root ${literal(root, `The folder ${root}`)};`, ...headerLines(headers), ...lines]);
  const refusal = (path: string, { status, headers, body }: Reply): string =>
    block(`= ${base}${path}`, [
      "internal;",
      ...headerLines(headers, " always"),
      `return ${status} ${literal(String(body), "")};`,
    ]);

  /** Sets $fedcm_client for a known client that has a value, and refuses any other. */
  const findClient = (value: (client: Client) => string | undefined, unknownPath: string): string[] => [
    "# $arg_client_id ignores case and encoding, so it could name another client than the one that the frame reads.",
    'set $fedcm_id "";',
    'if ($args ~ "(?:^|&)client_id=([^&]*)") { set $fedcm_id $1; }',
    'if ($args ~ "(?:^|&)[^=&]*%") { set $fedcm_id ""; }',
    'set $fedcm_client "";',
    ...config.clients.flatMap((client, index) => {
      const text = value(client);
      return text
        ? `if (${isClient(client, index)}) { set $fedcm_client ${literal(text, `clients[${index}].origins`)}; }`
        : [];
    }),
    `if ($fedcm_client = "") { rewrite ^ ${base}${unknownPath} last; }`,
  ];

  // Longest first, so that pt-pt wins over pt. For a spelling missed here, the frame fetches its labels.
  const locales = Object.keys(buttonLabels(config.labels, config.locales));
  const anyLocale = locales
    .filter((locale) => locale !== "en")
    .sort((a, b) => b.length - a.length)
    .join("|");
  const policy = literal(framePolicyStart(config), "pictureOrigins").replace(/"$/, '$$fedcm_client"');

  return [
    "# Written by fedcm-button build. Include it in the provider's server block.\n",
    files(`= ${base}${EMBED_PATH}`, SCRIPT_HEADERS, compressed("$uri")),
    files(`= ${base}${LOGIN_SCRIPT_PATH}`, SCRIPT_HEADERS, compressed("$uri")),
    files(`= ${base}/embed.json`, DATA_HEADERS),
    files(`^~ ${base}/embed.`, PINNED_HEADERS, [
      `if ($uri !~ ${quote(PINNED_NAME.source.replace("^", "/"), "")}) { return 404; }`,
      ...compressed("$uri"),
    ]),
    files(`^~ ${base}${LABELS_PATH}/`, DATA_HEADERS),
    files(`= ${base}${FRAME_PATH}`, frameHeaders(config), [
      `add_header Content-Security-Policy ${policy};`,
      ...findClient((client) => client.origins.join(" "), "/unknown-frame"),
      `set $fedcm_frame ${frameFile(locales[0]!)};`,
      ...(locales.includes("en") ? [`if ($arg_locale ~ "^en([-_]|$)") { set $fedcm_frame ${frameFile("en")}; }`] : []),
      ...(anyLocale ? [`if ($arg_locale ~ "^(${anyLocale})([-_]|$)") { set $fedcm_frame ${frameFile("$1")}; }`] : []),
      ...compressed(`${base}$fedcm_frame`),
    ]),
    "# Asked for by name, a frame's file would go out with no frame-ancestors.",
    block(`^~ ${base}${FRAME_PATH}.`, ["return 404;"]),
    files(`= ${base}${CLIENT_PATH}`, DATA_HEADERS, [
      ...findClient((client) => clientFile(client.id, "json"), "/unknown-client"),
      `rewrite ^ ${base}$fedcm_client break;`,
    ]),
    files(`= ${base}${ATTACH_PATH}`, ATTACH_HEADERS, [
      ...findClient((client) => client.attach && clientFile(client.id, "js"), "/unknown-rule"),
      ...compressed(`${base}$fedcm_client`),
    ]),
    refusal("/unknown-rule", NO_ATTACH_RULE),
    refusal("/unknown-frame", UNKNOWN_CLIENT_FRAME),
    refusal("/unknown-client", UNKNOWN_CLIENT_INFO),
  ].join("\n");
}
