// Real proxies in front of a provider. Each includes the files that `init` wrote, as they are, and returns a way to stop it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { copyFile, mkdir, readFile, writeFile } from "node:fs/promises";
import { connect } from "node:net";
import { join } from "node:path";
import { findCaddy, findTraefik } from "../../scripts/programs.js";
import { scratch } from "../support/cli.js";
import { startNginx } from "../support/nginx.js";
import { TLS } from "../support/tls.js";
import { eventually } from "../support/wait.js";

async function startProcess(t, port, file, args, cwd) {
  const env = { ...process.env, XDG_DATA_HOME: cwd, XDG_CONFIG_HOME: cwd };
  const child = spawn(file, args, { cwd, env, stdio: "ignore" });
  const stop = () => child.kill("SIGKILL") && once(child, "exit");
  t.after(stop);
  await eventually(async () => {
    const socket = connect(port, "127.0.0.1");
    await once(socket, "connect");
    socket.destroy();
  });
  return stop;
}

const nginxFiles = (folder) =>
  ["nginx.conf", "nginx-login-status.conf"].map((name) => join(folder, name)).filter(existsSync);

/** Each takes the public `origin`, the provider's `upstream` origin, and the `folders` that init wrote. */
export const PROXIES = {
  nginx: (t, { origin, upstream, folders, log = "off", prefix = "", proxyLines = "" }) =>
    startNginx(
      t,
      new URL(origin).port,
      `${folders
        .flatMap(nginxFiles)
        .map((file) => `include ${file};`)
        .join("")}${proxyLines}
      location ${prefix}/ {
        access_log ${log}; proxy_pass ${upstream}${prefix && "/"}; proxy_set_header X-Forwarded-Prefix "${prefix}"; proxy_buffer_size 16k; proxy_buffers 4 16k;
        proxy_set_header Host $http_host; proxy_set_header X-Forwarded-Proto $scheme; proxy_set_header X-Forwarded-Host $http_host;
      }`,
      origin.startsWith("https") ? `ssl_certificate ${TLS.certFile}; ssl_certificate_key ${TLS.keyFile};` : "",
    ),

  async Caddy(t, { origin, upstream, folders, proxyLines = "" }) {
    const cwd = await scratch(t);
    const imports = folders.map((folder) => `import ${folder}/Caddyfile\n`).join("");
    const site = `bind 127.0.0.1\ntls ${TLS.certFile} ${TLS.keyFile}\n${imports}${proxyLines}reverse_proxy ${upstream}`;
    await writeFile(join(cwd, "Caddyfile"), `{\nadmin off\nauto_https off\n}\n${origin} {\n${site}\n}\n`);
    return startProcess(
      t,
      new URL(origin).port,
      findCaddy(),
      ["run", "--config", "Caddyfile", "--adapter", "caddyfile"],
      cwd,
    );
  },

  /** `tls` is the provider's router's, and may name the options "strict". */
  async Traefik(t, { origin, upstream, folders, tls = {}, args: more = [] }) {
    const [cwd, { hostname, port }] = [await scratch(t), new URL(origin)];
    await mkdir(join(cwd, "routes"));
    const files = await Promise.all(folders.map((folder) => readFile(join(folder, "traefik.yml"), "utf8")));
    const provider = { rule: `Host(\`${hostname}\`)`, service: "provider", tls: tls ?? undefined };
    // As the comment in each file says.
    const copies = files.flatMap((text, index) => {
      const [, middleware, condition] = /one more middleware: (.+)\n.*one more condition: (.+)/.exec(text) ?? [];
      const copy = { ...provider, rule: `${provider.rule} && ${condition}`, priority: 500, middlewares: [middleware] };
      return middleware ? [[`login-${index}`, copy]] : [];
    });
    const own = {
      http: {
        routers: { provider, ...Object.fromEntries(copies) },
        services: { provider: { loadBalancer: { servers: [{ url: upstream }] } } },
      },
      tls: {
        certificates: [{ certFile: TLS.certFile, keyFile: TLS.keyFile }],
        options: { strict: { minVersion: "VersionTLS13" } },
      },
    };
    await writeFile(join(cwd, "routes/provider.yml"), JSON.stringify(own));
    for (const [index, folder] of folders.entries())
      await copyFile(join(folder, "traefik.yml"), join(cwd, `routes/${index}.yml`));
    const args = [
      `--entrypoints.web.address=127.0.0.1:${port}`,
      "--providers.file.directory=routes",
      "--global.checknewversion=false",
      "--global.sendanonymoususage=false",
      ...more,
    ];
    return startProcess(t, port, findTraefik(), args, cwd);
  },
};
