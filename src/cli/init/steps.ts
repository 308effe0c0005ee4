// What `init` prints: the steps that are left, in order.
import { isIP } from "node:net";
import { join } from "node:path";
import { MAKE_KEY } from "../../bridge/cookies/keys.js";
import { KEYCLOAK, type Preset } from "../../bridge/presets.js";
import { KEYCLOAK_CLIENT_SETTINGS } from "../../bridge/problems.js";
import { CALLBACK_PATH, WELL_KNOWN_PATH } from "../../common/protocol/routes.js";
import { wellKnownOrigin } from "../../bridge/domains.js";
import { isLoopback } from "../../server/config/urls.js";
import { SERVE_DEFAULTS } from "../command.js";
import { configUrlOf, type Plan } from "./bridge-config.js";
import { KEYCLOAK_CLIENT_FILE } from "./keycloak-client.js";
import { NGINX_HEADER_ROOM, NGINX_STATUS_FILE, type Routes } from "./proxies.js";

type Setting = Routes & { out: string; hasEndSession: boolean };

export const redirectUriOf = ({ origin, basePath }: Pick<Plan, "origin" | "basePath">): string =>
  origin + basePath + CALLBACK_PATH;

const inShell = (text: string): string => (/^[\w:/.@=-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`);

function logoutLine(plan: Plan, hasEndSession: boolean): string {
  return hasEndSession
    ? `For "Use another account", give it the post-logout redirect URI ${redirectUriOf(plan)} too.`
    : 'Discovery has no end_session_endpoint. For "Use another account", set bridge.logoutUrl to the logout page.';
}

function clientStep(plan: Plan, provider: Preset | undefined, { out, hasEndSession }: Setting): string[] {
  const client = `a confidential client ${JSON.stringify(plan.clientId)} with the code flow and the redirect URI ${redirectUriOf(plan)}`;
  if (provider !== KEYCLOAK) {
    return [
      `At the provider, register ${client}.`,
      "Exempt it from consent, and let every user use it.",
      ...(provider?.steps ?? []),
      logoutLine(plan, hasEndSession),
    ];
  }
  return [
    `In the realm's admin console, choose Clients, Import client, and the file ${join(out, KEYCLOAK_CLIENT_FILE)}.`,
    `That makes ${client}, and with:`,
    `- ${KEYCLOAK_CLIENT_SETTINGS.audience}, without which introspection refuses the token`,
    `- ${KEYCLOAK_CLIENT_SETTINGS.lifespan}, without which the name goes after five minutes`,
    '- the same URI as its post-logout redirect URI, for "Use another account"',
    "The secret is on the client's Credentials tab.",
  ];
}

function wellKnownStep({ origin }: Plan, hasWellKnown: boolean): string[][] {
  const domain = wellKnownOrigin(new URL(origin));
  if (!hasWellKnown)
    return [['Sites on other domains get no dialog from this bridge. Have them set ux-mode="redirect".']];
  if (domain === origin) return [];
  return [[`For sites on other domains, have ${domain}${WELL_KNOWN_PATH} redirect to ${origin}${WELL_KNOWN_PATH}.`]];
}

/** What makes `serve` listen where the proxy's routes lead. With HTTPS there, something else ends TLS, at a port of its own. */
function listenFlags(upstream: string): string {
  const { hostname, port, protocol } = new URL(upstream);
  const address = hostname.replace(/[[\]]/g, "");
  const ownHost = isIP(address) ? address : SERVE_DEFAULTS.host;
  const anyHost = hostname.startsWith("[") ? "::" : "0.0.0.0";
  const flags = {
    host: isLoopback(hostname) ? ownHost : anyHost,
    port: protocol === "http:" ? port || "80" : SERVE_DEFAULTS.port,
  };
  const changed = (["host", "port"] as const).filter((name) => flags[name] !== SERVE_DEFAULTS[name]);
  return changed.map((name) => ` --${name} ${flags[name]}`).join("");
}

export function remainingSteps(plan: Plan, provider: Preset | undefined, setting: Setting): string {
  const { out, hasWellKnown, hasHeaderRoom, upstream, loginPath } = setting;
  const { id, origins } = plan.sites[0]!;
  const inHtml = id.replace(/[&"<]/g, (character) => `&#${character.charCodeAt(0)};`);
  const steps = [
    clientStep(plan, provider, setting),
    [
      "Start the bridge. Make the key once, because every restart and replica needs the same one.",
      `  test -s cookie-keys.txt || ${MAKE_KEY} > cookie-keys.txt`,
      "  echo the-secret > client-secret.txt",
      "  export FEDCM_BRIDGE_CLIENT_SECRET_FILE=client-secret.txt FEDCM_BRIDGE_COOKIE_KEYS_FILE=cookie-keys.txt",
      `  npx fedcm-button serve --config ${inShell(join(out, "bridge.json"))}${listenFlags(upstream)}`,
    ],
    [
      `Add the routes to the proxy of ${plan.origin}, from nginx.conf, Caddyfile or traefik.yml.`,
      ...(hasHeaderRoom ? [] : [`If nginx -t calls ${NGINX_HEADER_ROOM} a duplicate, remove it from nginx.conf.`]),
      ...(loginPath
        ? [`For nginx, also include ${NGINX_STATUS_FILE}. It and traefik.yml say where their header goes.`]
        : []),
    ],
    ...wellKnownStep(plan, hasWellKnown),
    ["Check it:", `  npx fedcm-button doctor ${configUrlOf(plan)} --client-id ${inShell(id)} --origin ${origins[0]}`],
    [
      "On the site, wrap the login link:",
      `  <script async src="${plan.origin}${plan.basePath}/embed.js"></script>`,
      `  <fedcm-button client-id="${inHtml}" hand-off><a href="/login">Sign in</a></fedcm-button>`,
    ],
  ];
  return steps.map((lines, index) => `${index + 1}. ${lines.join("\n   ")}`).join("\n");
}
