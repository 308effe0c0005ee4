// The bridge's routes for three proxies. Every value in them has passed the config's check, so none needs escaping.
import { hash } from "node:crypto";
import { POPUP_STATE_PREFIX, WELL_KNOWN_PATH } from "../../common/protocol/routes.js";
import { NGINX_HEADER_KB } from "../config-file.js";

export interface Routes {
  /** The public origin. */
  origin: string;
  basePath: string;
  /** The bridge's origin, as the proxy reaches it. */
  upstream: string;
  /** False where another bridge on this domain has the well-known file. */
  hasWellKnown: boolean;
  /** nginx is known to take large request headers on this host already. */
  hasHeaderRoom: boolean;
  /** The path of the authorization endpoint, if a click may reach it with no dialog. */
  loginPath: string | undefined;
}

/**
 * After one failed request for the accounts, Chromium takes the visitor for logged out and asks no more. Only a header on
 * a page of the provider's origin ends that, and every sign-in passes the authorization endpoint. That endpoint gets no
 * route of ours, which would go round the operator's own rules for it. The bridge's own login in the popup must not get
 * the header, which would make Chromium give up on the popup before the visitor has logged in. Nor must a request with
 * no `client_id`, which may be a later step of that login, as on Dex.
 */
const WHY_STATUS = "# After a 502 or a prompt, Chromium shows no name until it gets this header at a sign-in.";

const nameOf = ({ basePath }: Routes): string => `fedcm${basePath.replace(/\W+/g, "-")}`;
/** By default nginx has no room for a name of over about 45 characters. */
const nginxVariable = ({ basePath }: Routes): string => `$fedcm_login_${hash("sha256", basePath).slice(0, 8)}`;

export const NGINX_STATUS_FILE = "nginx-login-status.conf";

/** It is a file of its own because a block with any add_header line inherits none. */
const nginxStatus = (routes: Routes): string =>
  `# Include this file beside the add_header lines that apply to ${routes.loginPath}:
# in its location if that has any, or else in the server block if that has any, or else in the http block.
# Anywhere else it would have no effect, or take the place of your own headers. With none at all, use the server block.
${WHY_STATUS}
add_header Set-Login ${nginxVariable(routes)} always;
`;

function nginxStatusVariable(routes: Routes): string {
  if (!routes.loginPath) return "";
  const variable = nginxVariable(routes);
  return `# For ${NGINX_STATUS_FILE}.
set ${variable} "";
if ($uri = "${decodeURI(routes.loginPath)}") {
  set ${variable} logged-in;
}
if ($arg_client_id = "") {
  set ${variable} "";
}
if ($arg_state ~ "^${POPUP_STATE_PREFIX}") {
  set ${variable} "";
}
`;
}

/** Proxies match the decoded path. */
const prefixOf = ({ basePath }: Routes): string => `${decodeURI(basePath)}/`;

/** A location inherits each of these from the server and http blocks, unless it has its own. */
const NGINX_OVERRIDES = `  # Room for the bridge's cookies. nginx checks these sizes against each other, so none may be inherited.
  proxy_buffer_size ${NGINX_HEADER_KB.fromInit}k;
  proxy_buffers 4 ${NGINX_HEADER_KB.fromInit}k;
  proxy_busy_buffers_size ${NGINX_HEADER_KB.fromInit}k;
  proxy_temp_file_write_size ${NGINX_HEADER_KB.fromInit}k;
  proxy_max_temp_file_size 0;
  # The bridge's answers must arrive as it sends them. Some are personal, and its frame has a policy of its own.
  proxy_cache off;
  proxy_intercept_errors off;
  proxy_redirect off;
  proxy_cookie_path off;
  expires off;
  # These two lines take the place of the inherited lists. An empty header is not sent.
  proxy_hide_header X-Powered-By;
  add_header X-Powered-By "";
`;

export const NGINX_HEADER_ROOM = "large_client_header_buffers";

function nginx(routes: Routes): string {
  const { origin, upstream, hasWellKnown, hasHeaderRoom } = routes;
  const matches = [`^~ "${prefixOf(routes)}"`, ...(hasWellKnown ? [`= ${WELL_KNOWN_PATH}`] : [])];
  const room = hasHeaderRoom
    ? "# Room for cookies in a request. This host has it already, and a server block can say it only once.\n# "
    : "# Room for cookies in a request. Remove this line if the server block has one, also from another bridge's file,\n" +
      "# or if the http block has a larger one.\n";
  return `# Include this file in the server block of ${new URL(origin).hostname}.
${matches.map((match) => `location ${match} {\n  proxy_pass ${upstream};\n${NGINX_OVERRIDES}}\n`).join("")}${nginxStatusVariable(routes)}${room}${NGINX_HEADER_ROOM} 4 16k;
`;
}

function caddy(routes: Routes): string {
  const { origin, upstream, hasWellKnown, loginPath } = routes;
  const status = (path: string): string => `${WHY_STATUS}
@${nameOf(routes)}-login {
\tpath "${decodeURI(path)}"
\tvars_regexp {http.request.uri.query.client_id} .
\tnot vars_regexp {http.request.uri.query.state} ^${POPUP_STATE_PREFIX}
}
header @${nameOf(routes)}-login Set-Login logged-in
`;
  const paths = [`"${prefixOf(routes)}*"`, ...(hasWellKnown ? [WELL_KNOWN_PATH] : [])];
  return `# Import this file in the site block of ${new URL(origin).hostname}.
${paths.map((path) => `handle ${path} {\n\treverse_proxy ${upstream}\n}\n`).join("")}${loginPath ? status(loginPath) : ""}`;
}

function traefik(routes: Routes): string {
  const { origin, upstream, hasWellKnown, loginPath } = routes;
  const { hostname, protocol } = new URL(origin);
  const name = nameOf(routes);
  const status = (path: string): string => `  ${WHY_STATUS}
  # Copy the provider's own router, with its middlewares and TLS options. Give the copy a higher priority, and:
  #   one more middleware: ${name}-login@file
  #   one more condition: Path(\`${decodeURI(path)}\`) && QueryRegexp(\`client_id\`, \`.\`) && !QueryRegexp(\`state\`, \`^${POPUP_STATE_PREFIX}\`)
  middlewares:
    ${name}-login:
      headers:
        customResponseHeaders:
          Set-Login: logged-in
`;
  const paths = [`PathPrefix(\`${prefixOf(routes)}\`)`, ...(hasWellKnown ? [`Path(\`${WELL_KNOWN_PATH}\`)`] : [])];
  const rule = `HostRegexp(\`^${hostname.replace(/[.[\]]/g, "\\$&")}$\`) && (${paths.join(" || ")})`;
  const router = (id: string, more = ""): string => `    ${id}:
      rule: '${rule}'
      # Ahead of the provider's own router.
      priority: 1000
      service: ${name}${more}
`;
  return `# Put this file in the folder of the file provider of Traefik 3.
# With Host() in place of HostRegexp(), these routers would make Traefik drop the TLS options of the provider's own.
# The router without tls matches where a balancer or the entry point ends TLS.
http:
  routers:
${router(name)}${protocol === "https:" ? router(`${name}-tls`, "\n      tls: {}") : ""}  services:
    ${name}:
      loadBalancer:
        servers:
          - url: "${upstream}"
${loginPath ? status(loginPath) : ""}`;
}

/** By file name. */
export const proxyFiles = (routes: Routes): Record<string, string> => ({
  "nginx.conf": nginx(routes),
  ...(routes.loginPath && { [NGINX_STATUS_FILE]: nginxStatus(routes) }),
  Caddyfile: caddy(routes),
  "traefik.yml": traefik(routes),
});
