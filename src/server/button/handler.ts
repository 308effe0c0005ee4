import { buttonLabels } from "../../common/labels/catalog.js";
import { matchLocale } from "../../common/labels/locale.js";
import {
  ANOTHER_LABELS_PATH,
  ATTACH_PATH,
  CLIENT_PATH,
  EMBED_PATH,
  FRAME_PATH,
  LABELS_PATH,
  LOGIN_SCRIPT_PATH,
} from "../../common/protocol/routes.js";
import { checkConfig, clientFinder, type CheckedConfig, type Client, type Config } from "../config/config.js";
import { createAsset, type Asset } from "../http/asset.js";
import { checksum } from "../http/digest.js";
import { READ, textReply, type HeaderMap, type Incoming, type Reply, type Route } from "../http/exchange.js";
import { createHandler, reporter, type ErrorHook, type Handler } from "../http/handler.js";
import { clientInfo } from "./client-info.js";
import {
  anotherLabelsFile,
  attachScript,
  attachSettings,
  embedScript,
  framePage,
  framePolicyStart,
  loginScript,
  pinInfo,
  PINNED_NAME,
  pinnedName,
} from "./content.js";
import { ATTACH_HEADERS, cachingFor, DATA_HEADERS, frameHeaders, PINNED_HEADERS, SCRIPT_HEADERS } from "./headers.js";
import { NO_ATTACH_RULE, NO_OTHER_ACCOUNT, UNKNOWN_CLIENT_FRAME, UNKNOWN_CLIENT_INFO } from "./refusals.js";

export interface ButtonOptions<Context = unknown> {
  /** Called when the `clients` function throws or returns a wrong client. By default it logs. */
  onError?: ErrorHook<Context>;
  /** The texts of earlier embed.js versions, to keep their pinned URLs working. */
  earlierScripts?: string[];
}

type ClientReply = (incoming: Incoming, client: Client | undefined, query: URLSearchParams) => Reply | Promise<Reply>;

/** A `clients` function may give any number of rules. */
const MAX_ATTACH_SCRIPTS = 1000;

/** Serves embed.js, attach.js and the frame, in front of any FedCM provider. Throws a TypeError that names any wrong field. */
export function createButtonHandler<Context = unknown>(
  input: Config<Context>,
  options: ButtonOptions<Context> = {},
): Handler<Context> {
  const config = checkConfig(input);
  return buttonHandler(config, options, { script: embedScript(config) });
}

/** What a bridge's button has of its own. */
interface ButtonParts {
  /** The text of embed.js. */
  script: string;
  /** Whether the provider has a logout to send a visitor to. That may be known only after the start. */
  hasLogout?(): boolean;
}

export function buttonHandler<Context>(
  config: CheckedConfig,
  options: ButtonOptions<Context>,
  { script, hasLogout }: ButtonParts,
): Handler<Context> {
  const findClient = clientFinder(config);
  const report = reporter(options);
  const labels = buttonLabels(config.labels, config.locales);
  const locales = Object.keys(labels);

  const fixed = (text: string, headers: HeaderMap): Route => {
    const asset = createAsset(() => text);
    return { methods: READ, reply: (incoming) => asset(incoming, headers) };
  };

  const perClient = (reply: ClientReply): Route => ({
    methods: READ,
    async reply(incoming) {
      const query = new URLSearchParams(incoming.search);
      let client: Client | undefined;
      try {
        client = await findClient(query.get("client_id"), incoming.context);
      } catch (error) {
        report(error, incoming);
        return textReply(500, "The client could not be looked up.");
      }
      return reply(incoming, client, query);
    },
  });

  const framesWith = (autoSignIn: boolean): Map<string, Asset> =>
    new Map(locales.map((tag) => [tag, createAsset(() => framePage(config, labels, tag, autoSignIn))]));
  const frames = { plain: framesWith(false), auto: framesWith(true) };
  const sharedHeaders = frameHeaders(config);
  const policyStart = framePolicyStart(config);
  const frame = perClient(async (incoming, client, query) => {
    if (!client) return UNKNOWN_CLIENT_FRAME;
    const ancestors = client.origins.join(" ");
    const headers = Object.assign(
      { "Content-Security-Policy": policyStart + ancestors },
      sharedHeaders,
      cachingFor(client, incoming, "Referer"),
    );
    const page = frames[config.bridge && client.autoSignIn ? "auto" : "plain"].get(
      matchLocale(query.get("locale"), locales) ?? locales[0]!,
    )!;
    // With the ancestors in the ETag, a cache that revalidates learns of a change to them.
    return { ...(await page(incoming, headers, `-${checksum(ancestors)}`)), without: ["X-Frame-Options"] };
  });

  const info = perClient((incoming, client) =>
    client
      ? {
          status: 200,
          headers: { ...DATA_HEADERS, ...cachingFor(client, incoming, "Origin") },
          body: JSON.stringify(clientInfo(config, client)),
        }
      : UNKNOWN_CLIENT_INFO,
  );

  const attachScripts = new Map<string, Asset>();
  const attach = perClient((incoming, client) => {
    const settings = client && attachSettings(config, client, hasLogout?.());
    if (!settings) return NO_ATTACH_RULE;
    const key = JSON.stringify(settings);
    const asset = attachScripts.get(key) ?? createAsset(() => attachScript(settings));
    if (attachScripts.size > MAX_ATTACH_SCRIPTS) attachScripts.clear();
    attachScripts.set(key, asset);
    return asset(incoming, ATTACH_HEADERS);
  });

  const anotherLabels = createAsset(() => anotherLabelsFile(config));
  const another: Route = {
    methods: READ,
    reply: (incoming) =>
      (hasLogout?.() ?? config.useOtherAccount) ? anotherLabels(incoming, DATA_HEADERS) : NO_OTHER_ACCOUNT,
  };

  // Hashing is asynchronous, so the pinned routes are set up by their first request.
  let pinned: Promise<Map<string, Route>> | undefined;
  async function pinnedRoutes(): Promise<Map<string, Route>> {
    const routes = new Map([["embed.json", fixed(await pinInfo(config, script), DATA_HEADERS)]]);
    for (const text of [script, ...(options.earlierScripts ?? [])]) {
      routes.set(await pinnedName(text), fixed(text, PINNED_HEADERS));
    }
    return routes;
  }
  const prefix = `${config.basePath}/`;
  const pin: Route = {
    methods: READ,
    async reply(incoming) {
      const route = (await (pinned ??= pinnedRoutes())).get(incoming.path.slice(prefix.length));
      return route?.reply(incoming) ?? textReply(404, "No such version. embed.json names the current one.");
    },
  };

  const below: [string, Route][] = [
    [EMBED_PATH, fixed(script, SCRIPT_HEADERS)],
    [ATTACH_PATH, attach],
    ["/embed.json", pin],
    [LOGIN_SCRIPT_PATH, fixed(loginScript, SCRIPT_HEADERS)],
    [FRAME_PATH, frame],
    [CLIENT_PATH, info],
    [ANOTHER_LABELS_PATH, another],
    ...locales.map((tag): [string, Route] => [
      `${LABELS_PATH}/${tag}.json`,
      fixed(JSON.stringify(labels[tag]), DATA_HEADERS),
    ]),
  ];
  const routes = new Map(below.map(([path, route]) => [config.basePath + path, route]));
  const isPinned = (path: string): boolean => path.startsWith(prefix) && PINNED_NAME.test(path.slice(prefix.length));
  return createHandler((path) => routes.get(path) ?? (isPinned(path) ? pin : undefined));
}
