// Fetches Keycloak from Maven Central and runs it, unmodified, with its data in memory. It needs Java 17 and Maven.
import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdtempSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const VERSION = process.env.KEYCLOAK_VERSION ?? "26.7.3";
const CACHE = fileURLToPath(new URL("../../node_modules/.cache/", import.meta.url));
const START_MS = 300_000;

function fetchDistribution() {
  const name = `keycloak-${VERSION}`;
  if (existsSync(join(CACHE, name))) return join(CACHE, name);
  mkdirSync(CACHE, { recursive: true });
  const folder = mkdtempSync(join(CACHE, "download-"));
  const artifact = `org.keycloak:keycloak-quarkus-dist:${VERSION}:zip`;
  try {
    const args = ["-q", "-B", "dependency:unpack", `-Dartifact=${artifact}`, "-DoutputDirectory=."];
    execFileSync(process.env.MAVEN_PATH ?? "mvn", args, { cwd: folder, stdio: "inherit" });
    renameSync(join(folder, name), join(CACHE, name));
  } catch (cause) {
    throw new Error(`Maven could not fetch ${artifact}. Are Java 17 and Maven installed?`, { cause });
  } finally {
    rmSync(folder, { recursive: true });
  }
  return join(CACHE, name);
}

/** Without `publicOrigin`, Keycloak takes its address from the proxy's X-Forwarded headers. */
export async function startKeycloak({ port, publicOrigin, adminPassword }) {
  const args = [
    ...["start", "--db=dev-mem", "--cache=local", "--http-enabled=true", "--proxy-headers=xforwarded"],
    ...["--http-host=127.0.0.1", `--http-port=${port}`],
    publicOrigin ? `--hostname=${publicOrigin}` : "--hostname-strict=false",
  ];
  const env = { ...process.env, KC_BOOTSTRAP_ADMIN_USERNAME: "admin", KC_BOOTSTRAP_ADMIN_PASSWORD: adminPassword };
  const folder = fetchDistribution();
  const child = spawn("sh", [join(folder, "bin/kc.sh"), ...args], {
    env,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const stop = () => void child.kill();
  process.once("exit", stop);
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (chunk) => (output = (output + chunk).slice(-8000)));

  const origin = `http://127.0.0.1:${port}`;
  for (const deadline = Date.now() + START_MS; !/Listening on/.test(output); await sleep(250)) {
    if (child.exitCode === null && Date.now() < deadline) continue;
    stop();
    throw new Error(`Keycloak did not start:\n${output}`);
  }

  /** Calls the admin API below /admin/realms. */
  async function admin(method, path, body) {
    const grant = { grant_type: "password", client_id: "admin-cli", username: "admin", password: adminPassword };
    const tokenUrl = `${origin}/realms/master/protocol/openid-connect/token`;
    const { access_token } = await (await fetch(tokenUrl, { method: "POST", body: new URLSearchParams(grant) })).json();
    const headers = { Authorization: `Bearer ${access_token}`, "Content-Type": "application/json" };
    const response = await fetch(`${origin}/admin/realms${path}`, { method, headers, body: JSON.stringify(body) });
    const text = await response.text();
    if (!response.ok) throw new Error(`Keycloak answers ${method} ${path} with ${response.status}: ${text}`);
    return text ? JSON.parse(text) : undefined;
  }

  return { origin, folder, admin, stop };
}
