import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { build, CLI, cli, ROOT, scratch, snapshot, writeConfig } from "../support/cli.js";
import { sampleConfig } from "../support/config.js";
import { listen } from "../support/world.js";

const pinned = (files) => Object.keys(files).filter((path) => /embed\.\w{16}\.js$/.test(path));

test("--help and --version exit 0", async () => {
  const { version } = JSON.parse(await readFile(join(ROOT, "package.json")));
  assert.deepEqual(await cli("--version"), { code: 0, stdout: `${version}\n`, stderr: "" });
  for (const args of [["--help"], ["build", "--help"], ["serve", "-h"], ["doctor", "--help"]]) {
    const { code, stdout } = await cli(...args);
    assert.deepEqual(
      [code, stdout.includes(`Usage: fedcm-button ${args.length > 1 ? args[0] : "<command>"}`)],
      [0, true],
    );
  }
});

for (const [args, message] of [
  [[], /Name a command/],
  [["biuld"], /Unknown command "biuld"/],
  [["build", "--out", "x"], /--config is required/],
  [["build", "--nope"], /Unknown option '--nope'/],
  [["serve", "--config", "missing.json"], /missing\.json: no such file/],
  [["serve", "--port", "http"], /--port must be a number/],
  [["doctor"], /CONFIG_URL is required/],
  [
    ["doctor", "http://localhost/f.json", "--client-id", "a", "--origin", "https://a.example/b"],
    /--origin .* has a path/,
  ],
]) {
  test(`wrong arguments exit 2: ${args.join(" ")}`, async () => {
    const { code, stderr } = await cli(...args);
    assert.equal(code, 2);
    assert.match(stderr, message);
    assert.doesNotMatch(stderr, /\n\s+at /);
  });
}

test("build writes precompressed copies; a rebuild keeps pinned scripts and other files, and drops removed clients", async (t) => {
  const folder = await scratch(t);
  assert.equal((await build(folder, sampleConfig())).code, 0);
  for (const name of ["embed.js", "frame.html", "frame.ko.html"]) {
    const read = (suffix) => readFile(join(folder, "out/button", name + suffix));
    assert.deepEqual(
      [brotliDecompressSync(await read(".br")), gunzipSync(await read(".gz"))],
      [await read(""), await read("")],
    );
  }
  await writeFile(join(folder, "out/button/logo.svg"), "mine");
  await build(folder, sampleConfig({ brand: { name: "Renamed" }, clients: [] }));
  const files = await snapshot(join(folder, "out"));
  assert.deepEqual([pinned(files).length, files["button/logo.svg"]], [2, "mine"]);
  assert.deepEqual(
    Object.keys(files).filter((path) => /clients|^\./.test(path)),
    [],
  );
});

test("a failed build leaves the earlier output whole", async (t) => {
  const folder = await scratch(t);
  const out = join(folder, "out");
  await build(folder, sampleConfig());
  const before = await snapshot(out);
  assert.equal((await build(folder, sampleConfig({ brand: {} }))).code, 2);
  assert.deepEqual(await snapshot(out), before);

  // A folder in the snippet's place makes the very last step fail.
  await rm(join(out, "fedcm-button.nginx.conf"));
  await mkdir(join(out, "fedcm-button.nginx.conf"));
  delete before["fedcm-button.nginx.conf"];
  const { code, stderr } = await build(folder, sampleConfig({ brand: { name: "Renamed" } }));
  assert.deepEqual([code, /Nothing in .* was changed/.test(stderr)], [1, true]);
  assert.deepEqual(await snapshot(out), before);
});

test("build refuses a basePath that only a server can serve", async (t) => {
  const { code, stderr } = await build(await scratch(t), sampleConfig({ basePath: "/münchen" }));
  assert.deepEqual([code, /basePath has a space or a letter outside ASCII/.test(stderr)], [2, true]);
});

test("a folder that nginx cannot name is refused", async (t) => {
  const { code, stderr } = await build(await scratch(t), sampleConfig(), "$host");
  assert.deepEqual([code, /\$host holds a \$/.test(stderr)], [2, true]);
});

test("serve listens on loopback, is healthy, keeps pinned scripts, and stops cleanly", async (t) => {
  const folder = await scratch(t);
  await build(folder, sampleConfig({ brand: { name: "Earlier" } }));
  const [earlier] = pinned(await snapshot(join(folder, "out")));
  const args = [
    "serve",
    "--config",
    await writeConfig(folder, sampleConfig()),
    "--port",
    "0",
    "--keep",
    join(folder, "out/button"),
  ];
  const child = spawn(process.execPath, [CLI, ...args]);
  t.after(() => child.kill("SIGKILL"));
  const [origin] = /http:\/\/127\.0\.0\.1:\d+/.exec(await once(child.stdout, "data"));
  for (const path of ["healthz", "button/embed.js", "button/login.js", "button/frame?client_id=shop", earlier]) {
    assert.equal((await fetch(`${origin}/${path}`)).status, 200, path);
  }
  child.kill("SIGTERM");
  assert.deepEqual(await once(child, "exit"), [0, null]);
});

test("serve exits 1 on a port that is taken", async (t) => {
  const { port } = await listen(t, () => {});
  const { code, stderr } = await cli(
    "serve",
    "--config",
    await writeConfig(await scratch(t), sampleConfig()),
    "--port",
    `${port}`,
  );
  assert.deepEqual([code, /already in use.*--port/.test(stderr)], [1, true]);
});
