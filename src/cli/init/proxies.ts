// The bridge's routes for three proxies. Every value in them has passed the config's check, so none needs escaping.
import { WELL_KNOWN_PATH } from "../../common/protocol/routes.js";

export interface Routes {
  /** The public origin. */
  origin: string;
  basePath: string;
  /** The bridge's origin, as the proxy reaches it. */
  upstream: string;
  /** False where another bridge on this domain has the well-known file. */
  hasWellKnown: boolean;
}

const nginx = ({ origin, basePath, upstream, hasWellKnown }: Routes): string =>
  `# Include this file in the server block of ${new URL(origin).hostname}.
location ^~ ${basePath}/ {
  proxy_pass ${upstream};
  # Room for the bridge's cookies.
  proxy_buffer_size 16k;
  proxy_buffers 4 16k;
}
${
  hasWellKnown
    ? `location = ${WELL_KNOWN_PATH} {
  proxy_pass ${upstream};
}
# Remove this line if the server block has one already.
large_client_header_buffers 4 16k;
`
    : ""
}`;

const caddy = ({ origin, basePath, upstream, hasWellKnown }: Routes): string =>
  `# Import this file in the site block of ${new URL(origin).hostname}.
${[`${basePath}/*`, ...(hasWellKnown ? [WELL_KNOWN_PATH] : [])].map((path) => `handle ${path} {\n\treverse_proxy ${upstream}\n}\n`).join("")}`;

function traefik({ origin, basePath, upstream, hasWellKnown }: Routes): string {
  const { hostname, protocol } = new URL(origin);
  const name = `fedcm${basePath.replace(/\W+/g, "-")}`;
  const paths = [`PathPrefix(\`${basePath}/\`)`, ...(hasWellKnown ? [`Path(\`${WELL_KNOWN_PATH}\`)`] : [])];
  return `# Put this file in the folder of Traefik's file provider.
http:
  routers:
    ${name}:
      rule: "Host(\`${hostname}\`) && (${paths.join(" || ")})"
      # Ahead of the provider's own router.
      priority: 1000
      service: ${name}${protocol === "https:" ? "\n      tls: {}" : ""}
  services:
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
