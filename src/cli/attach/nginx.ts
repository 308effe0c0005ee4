// What nginx needs to add the tag to one app's login page.
//
// The page must come uncompressed and whole, and its policy must change. That takes proxy_set_header, proxy_hide_header and
// add_header, and a location with any such line inherits no other from its server block. So the app's location gets none.
// It only sends the login page through a server block of ours on loopback, and its rules and headers apply as before.
import { hash } from "node:crypto";
import { unescape } from "node:querystring";
import { STATIC_PATH, UNTOUCHED_HEADER } from "../attached-app.js";
import { InputError } from "../command.js";
import { NGINX_HEADER_KB } from "../config-file.js";
import { literal, quote } from "../nginx-text.js";
import { policyMaps, type Additions } from "./nginx-policy.js";
import { tagOf } from "./placements.js";

export const NGINX_FILES = { http: "http.conf", location: "location.conf", server: "server.conf" };

export interface Tagging {
  /** Sets this app's names apart from those of any other in the same nginx. */
  key: string;
  path: string;
  scriptUrl: string;
  additions: Additions;
  /** As the location's proxy_pass has it. By default the operator defines an upstream named by `upstreamName`. */
  upstream?: URL;
  /** The location's prefix, which a path in `upstream` takes the place of. */
  location?: string;
  listen?: string;
  /** The folder that holds STATIC_PATH, if the scripts come from the app's origin. */
  staticRoot: string | undefined;
}

const digestOf = ({ key }: Tagging): Buffer => hash("sha256", key, "buffer");
/** By default nginx has no room for a name of over about 45 characters. */
const nameOf = (tagging: Tagging): string => `fedcm_${digestOf(tagging).toString("hex", 0, 4)}`;
export const upstreamName = (tagging: Tagging): string => `${nameOf(tagging)}_app`;

/** A later run knows its own files by their first line. */
const heading = (tagging: Tagging): string => `# Written by fedcm-button attach, as ${nameOf(tagging)}.`;
export const firstLine = (text: string): string => text.split(/\r?\n/, 1)[0]!;

/** Linux has all of 127.0.0.0/8, so forty apps need not agree on forty ports. */
function addressOf(tagging: Tagging): string {
  const octets = [...digestOf(tagging).subarray(0, 3)].map((byte) => 1 + (byte % 254));
  return tagging.listen ?? `127.${octets.join(".")}:5191`;
}

/** Matches a raw request URI with this path. All but letters, digits and slashes is written as an escape. */
function uriPattern(path: string): string {
  const escaped = path.replace(/\/$/, "").replace(/[^\w/-]/g, (each) => `\\x${each.charCodeAt(0).toString(16)}`);
  return `${escaped}/?(?:[?].*)?`;
}

/** Does to the path what the location's proxy_pass does. */
function rewriteLine({ path, upstream, location }: Tagging): string {
  const replacement = upstream?.pathname ?? "/";
  const prefix = location ?? (path.startsWith(replacement) ? replacement : "/");
  if (!path.startsWith(prefix)) throw new InputError(`The login page, ${path}, is not in --location ${prefix}.`);
  if (prefix === replacement) return "";
  const target = literal(unescape(replacement), "--upstream").replace(/"$/, () => '$1"');
  return `\n    rewrite "^.{${Buffer.byteLength(unescape(prefix))}}(.*)" ${target} break;`;
}

function httpFile(tagging: Tagging): string {
  const { path, scriptUrl, additions, upstream } = tagging;
  const [name, address] = [nameOf(tagging), addressOf(tagging)];
  const tag = tagOf(scriptUrl).replace("<script", () => "<script NONCE") + "</head>";
  const withNonce = literal(tag, "The script's URL").replace("NONCE", () => `\${${name}_nonce}`);
  const app = literal(upstream?.origin ?? `http://${upstreamName(tagging)}`, "--upstream");
  const untouched = `$http_${UNTOUCHED_HEADER.toLowerCase().replace("-", "_")}`;
  const room = `${NGINX_HEADER_KB.fromInit}k`;
  return `${heading(tagging)}
# Include this file in the http block.

# A browser's request for the login page, unless it has been here already.
map "$request_method $upstream_addr $http_upgrade${untouched} $request_uri" $${name}_is_login {
  volatile;
  ${quote(`~^GET   ${uriPattern(path)}$`, "The rule's path")} 1;
}
# A location that sets no Host has sent this file's name for it.
map $http_host $${name}_host {
  ${name} $proxy_host;
  default $http_host;
}

${policyMaps(name, additions)}
upstream ${name} {
  server ${address};
}

server {
  listen ${address};
  # The app's own location has already applied its rules, and will log, cache, compress and change headers.
  satisfy any;
  allow all;
  access_log off;
  gzip off;
  expires off;
  proxy_cache off;
  proxy_redirect off;
  proxy_cookie_path off;
  proxy_cookie_domain off;
  absolute_redirect off;
  ignore_invalid_headers off;
  large_client_header_buffers 4 ${room};
  proxy_buffer_size ${room};
  proxy_buffers 4 ${room};
  proxy_busy_buffers_size ${room};
  proxy_temp_file_write_size ${room};
  proxy_max_temp_file_size 0;

  location / {
    if ($${name}_is_login = "") {
      return 404;
    }${rewriteLine(tagging)}
    proxy_pass ${app};
    proxy_http_version 1.1;
    proxy_set_header Host $${name}_host;
    # If that address leads back to this nginx, the request must not come here again.
    proxy_set_header ${UNTOUCHED_HEADER} 1;
    # sub_filter cannot read a compressed page, and a browser that is told "not modified" keeps one without the tag.
    proxy_set_header Accept-Encoding "";
    proxy_set_header If-None-Match "";
    proxy_set_header If-Modified-Since "";
    sub_filter "</head>" ${withNonce};
    proxy_hide_header Content-Security-Policy;
    add_header Content-Security-Policy $${name}_policy always;
    proxy_intercept_errors on;
    error_page 400 404 429 500 502 503 504 = @untouched;
  }

  # If this block fails, or has asked at the wrong address, the app's own location asks again, and the page comes without the tag.
  # The status is one that no error_page of that location will catch.
  location @untouched {
    add_header X-Accel-Redirect $request_uri always;
    return 599;
  }
}
`;
}

function locationFile(tagging: Tagging): string {
  const name = nameOf(tagging);
  return `${heading(tagging)}
# Include this file as the first line of the location that passes requests to the app.
if ($${name}_is_login) {
  proxy_pass http://${name};
}
`;
}

const serverFile = (tagging: Tagging, root: string): string => `${heading(tagging)}
# Include this file in the app's server block.
location ^~ ${STATIC_PATH}/ {
  root ${literal(root, `The folder ${root}`)};
  types {}
  default_type text/javascript;
  charset utf-8;
  charset_types text/javascript;
  gzip on;
  gzip_types text/javascript;
  expires 10m;
}
`;

/** By file name. */
export const nginxFiles = (tagging: Tagging): Record<string, string> => ({
  [NGINX_FILES.http]: httpFile(tagging),
  [NGINX_FILES.location]: locationFile(tagging),
  ...(tagging.staticRoot && { [NGINX_FILES.server]: serverFile(tagging, tagging.staticRoot) }),
});
