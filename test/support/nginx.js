import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { findNginx } from "../../scripts/programs.js";
import { run, scratch } from "./cli.js";
import { eventually } from "./wait.js";

/** Options for a test that needs nginx. CI may not skip it. */
export const NEEDS_NGINX = { skip: !findNginx() && !process.env.CI && "nginx is not installed" };

/** Runs real nginx on loopback with these lines in its one server block, until the test ends or stops it. */
export async function startNginx(t, port, serverLines, httpLines = "") {
  let child;
  const stop = () => child?.kill() && once(child, "exit");
  t.after(stop);
  const folder = await scratch(t);
  const temp = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (name) => `${name}_temp_path ${folder}/${name};`,
  );
  await writeFile(
    join(folder, "nginx.conf"),
    `daemon off; pid ${folder}/nginx.pid; error_log ${folder}/error.log; events {}
     http { access_log off; ${temp.join(" ")} ${httpLines}
       server { listen 127.0.0.1:${port}${httpLines.includes("ssl_certificate") ? " ssl" : ""};\n${serverLines}\n} }`,
  );
  const args = ["-p", folder, "-c", "nginx.conf", "-e", "stderr"];
  const check = await run(findNginx(), [...args, "-t"]);
  assert.equal(check.code, 0, check.stderr);
  child = spawn(findNginx(), args, { stdio: "ignore" });
  await eventually(() => fetch(`http://127.0.0.1:${port}/`, { redirect: "manual" }));
  return stop;
}
