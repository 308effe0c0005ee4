// No container engine is needed: the Dockerfile's commands run in clean folders, and Compose only checks its file.
import assert from "node:assert/strict";
import { cp, mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { findCompose, findNginx, isRoot } from "../../scripts/programs.js";
import { KEY, SECRET } from "../support/bridge.js";
import { ROOT, run, scratch } from "../support/cli.js";
import { startNginx } from "../support/nginx.js";
import { freePort } from "../support/ports.js";
import { env } from "../support/package.js";
import { serve } from "../support/serve.js";

const read = (path) => readFile(join(ROOT, path), "utf8");

/** Follows the instructions with a folder for each stage. Resolves with the last stage. */
async function followDockerfile(t) {
  const context = (await read(".dockerignore")).match(/(?<=^!).+/gm);
  const stages = {};
  let stage;
  for (const [, name, text] of (await read("Dockerfile")).matchAll(/^([A-Z]+) (.+)$/gm)) {
    const words = text.split(" ");
    if (name === "FROM") stages[words[2]] = stage = { root: await scratch(t) };
    else if (name === "WORKDIR") await mkdir((stage.cwd = join(stage.root, text)));
    else if (text === ". .")
      for (const path of context) await cp(join(ROOT, path), join(stage.cwd, path), { recursive: true });
    else if (name === "COPY") {
      const [from, source, target] = words;
      const destination = join(stage.cwd, target === "./" ? source.split("/").at(-1) : target);
      await cp(join(stages[from.replace("--from=", "")].root, source), destination, {
        recursive: true,
        verbatimSymlinks: true,
      });
    } else if (name === "RUN") {
      const { code, stderr } = await run("sh", ["-c", text], { cwd: stage.cwd, env });
      assert.equal(code, 0, stderr);
    } else stage[name] = text;
  }
  return stage;
}

test("the Dockerfile's commands make a bridge that runs without root and passes its health check", async (t) => {
  const { root, cwd, USER, ENTRYPOINT, CMD, HEALTHCHECK } = await followDockerfile(t);
  const [port, closedPort] = [await freePort(), await freePort()];
  const local = (text) => text.replaceAll("5190", port).replace("0.0.0.0", "127.0.0.1").replace("/config", root);
  const config = (await read("examples/compose/bridge.json")).replace("keycloak:8080", `127.0.0.1:${closedPort}`);
  for (const [name, text] of Object.entries({ "bridge.json": config, secret: `${SECRET}\n`, keys: `${KEY}\n` }))
    await writeFile(join(root, name), text);

  const [uid, gid] = USER.split(":").map(Number);
  assert.ok(uid > 0);
  // Node may be installed where only root can reach it.
  const node = join(root, "node");
  await cp(process.execPath, node);
  const secrets = {
    FEDCM_BRIDGE_CLIENT_SECRET_FILE: join(root, "secret"),
    FEDCM_BRIDGE_COOKIE_KEYS_FILE: join(root, "keys"),
  };
  const options = { cwd, env: secrets, ...(isRoot && { uid, gid }) };
  const health = async () => (await run(node, JSON.parse(local(HEALTHCHECK.split(" CMD ")[1])).slice(1), options)).code;
  assert.equal(await health(), 1);
  const command = [node, ...JSON.parse(ENTRYPOINT).slice(1), ...JSON.parse(local(CMD))];
  await serve(t, `http://127.0.0.1:${port}/healthz`, command, options);
  assert.equal(await health(), 0);

  if (!findNginx()) return;
  const front = await freePort();
  const routes = /listen 8080;(.*)}/s.exec(await read("examples/compose/nginx.conf"))[1];
  await startNginx(
    t,
    front,
    routes.replaceAll("bridge:5190", `127.0.0.1:${port}`).replace("keycloak:8080", `127.0.0.1:${closedPort}`),
  );
  for (const path of ["/realms/acme/button/embed.js", "/.well-known/web-identity"])
    assert.equal((await fetch(`http://127.0.0.1:${front}${path}`)).status, 200);
});

test(
  "Compose accepts its file",
  { skip: !findCompose() && !process.env.CI && "Compose is not installed" },
  async () => {
    const args = ["-f", join(ROOT, "examples/compose/compose.yaml"), "config", "--services"];
    const { stdout, stderr } = await run(findCompose(), args, { env: { ...env, KEYCLOAK_ADMIN_PASSWORD: "a" } });
    assert.deepEqual(stdout.trim().split("\n").sort(), ["bridge", "keycloak", "proxy"], stderr);
  },
);
