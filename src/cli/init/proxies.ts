// The bridge's routes for three proxies. Every value in them has passed the config's check, so none needs escaping.
import { WELL_KNOWN_PATH } from "../../common/protocol/routes.js";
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
${matches.map((match) => `location ${match} {\n  proxy_pass ${upstream};\n${NGINX_OVERRIDES}}\n`).join("")}${room}${NGINX_HEADER_ROOM} 4 16k;
`;
}

function caddy(routes: Routes): string {
  const { origin, upstream, hasWellKnown } = routes;
  const paths = [`"${prefixOf(routes)}*"`, ...(hasWellKnown ? [WELL_KNOWN_PATH] : [])];
  return `# Import this file in the site block of ${new URL(origin).hostname}.
${paths.map((path) => `handle ${path} {\n\treverse_proxy ${upstream}\n}\n`).join("")}`;
}

function traefik(routes: Routes): string {
  const { origin, basePath, upstream, hasWellKnown } = routes;
  const { hostname, protocol } = new URL(origin);
  const name = `fedcm${basePath.replace(/\W+/g, "-")}`;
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
`;
}

/** By file name. */
export const proxyFiles = (routes: Routes): Record<string, string> => ({
  "nginx.conf": nginx(routes),
  Caddyfile: caddy(routes),
  "traefik.yml": traefik(routes),
});
