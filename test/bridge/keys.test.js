// The cookie keys, as operators type, replace and lose them.
import assert from "node:assert/strict";
import { hkdfSync } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { CompactEncrypt } from "jose";
import { Agent } from "../support/agent.js";
import { approved, SECRET, shown, startBridge } from "../support/bridge.js";
import { CLI, run, scratch, writeConfig } from "../support/cli.js";
import { samples } from "../support/docs.js";
import { serveInstead } from "../support/served-bridge.js";
import { becomes } from "../support/wait.js";

const ADA = ["ada@example.com"];
const [OLD, NEW] = ["a", "b"].map((letter) => letter.repeat(64));
const COMMENT = "#Cookie keys for the production bridge";

/** A `popup` cookie, as a JOSE library makes it with that text as the key. */
function cookieUnder(text, { origin }) {
  const content = { v: 1, kind: "popup", exp: Math.floor(Date.now() / 1000) + 60, value: {} };
  return new CompactEncrypt(Buffer.from(JSON.stringify(content)))
    .setProtectedHeader({ alg: "dir", enc: "A256GCM" })
    .encrypt(new Uint8Array(hkdfSync("sha256", text, origin, "fedcm-button bridge", 32)));
}

async function opens(cookie, setUp) {
  const agent = new Agent(setUp);
  await agent.jar.setCookie(`fedcm_bridge_popup=${cookie}; SameSite=None; Secure`, setUp.origin);
  return (await agent.accounts()).length > 0;
}

test("keys are hex, base64 or a UUID, between commas or line breaks, and the first encrypts", async (t) => {
  const setUp = await startBridge(t);
  for (const [key, rest] of [
    [NEW, `\n${OLD}\n`],
    [`+/${"c".repeat(41)}=`, `\r\n\r\n  ${OLD}`],
    [`_-${"d".repeat(41)}`, `, ${OLD},`],
    [crypto.randomUUID(), `\r${OLD}`],
  ]) {
    await setUp.restart({ cookieKeys: [OLD] });
    const agent = await setUp.logIn();
    for (const keys of [key + rest, key]) {
      await setUp.restart({ cookieKeys: [keys] });
      assert.deepEqual(await shown(agent), ADA, JSON.stringify(keys));
    }
  }
});

test("anything else stops the start, with its line and the fix, and is not printed", async (t) => {
  const [{ config }, folder] = [await startBridge(t), await scratch(t)];
  const args = [CLI, "serve", "--config", await writeConfig(folder, config), "--port", "0"];
  const env = { FEDCM_BRIDGE_CLIENT_SECRET: SECRET, FEDCM_BRIDGE_COOKIE_KEYS_FILE: join(folder, "keys") };
  for (const [text, place] of [
    [`${COMMENT}\n${NEW}\n`, "Line 1"],
    [`#Cookie-keys-for-the-production-bridge\n${NEW}\n`, "Line 1"],
    [`Cookie keys for the production bridge\n${NEW}\n`, "Line 1"],
    [`${"-".repeat(40)}\n${NEW}`, "Line 1"],
    [`\r\n${NEW}\r\n\r\n${OLD} # until May\r\n`, "Line 4"],
    [`${NEW} ${OLD}`, "Line 1"],
    [`"${NEW}"`, "Line 1"],
    [`KEY=${NEW}`, "Line 1"],
    ["/run/secrets/production_cookie_keys", "Line 1"],
    [`${NEW},${OLD.slice(0, 31)}`, "Part 2 of line 1"],
    [`${NEW}\n${"a".repeat(22)}==\n`, "Line 2"],
    [`old:${btoa(COMMENT)}\n${NEW}`, "Line 1"],
  ]) {
    await writeFile(env.FEDCM_BRIDGE_COOKIE_KEYS_FILE, text);
    const { code, stderr } = await run(process.execPath, args, { env, timeout: 20_000 });
    assert.equal(code, 2, text);
    assert.match(stderr, new RegExp(`- ${place} of the cookie keys .*openssl rand -hex 32`));
    assert.doesNotMatch(stderr, /aaaa|bbbb|production/);
  }
});

test("the step in UPGRADING.md keeps the cookies that a comment, or a key of two lines, has encrypted", async (t) => {
  const [setUp, cwd] = [await startBridge(t), await scratch(t)];
  const path = join(cwd, "cookie-keys.txt");
  for (const text of [COMMENT, `${OLD}\n${"c".repeat(22)}==`]) {
    const cookie = await cookieUnder(text, setUp);
    async function opensWithFile() {
      await setUp.restart({ cookieKeys: [await readFile(path, "utf8")] });
      return opens(cookie, setUp);
    }
    await writeFile(path, NEW);
    assert.equal(await opensWithFile(), false);
    await run("sh", ["-ec", samples("bash", "UPGRADING.md")[0].replace(COMMENT, text)], { cwd });
    assert.equal(await opensWithFile(), true);
  }
});

test("a JOSE library's cookie opens, also under a list that was once taken for one key", async (t) => {
  const setUp = await startBridge(t);
  for (const [key, list = key] of [
    [OLD],
    [`${OLD}\n`],
    [`${OLD},${NEW}`],
    [`${OLD}\n${NEW}`, `${NEW}, ${OLD}\n${NEW}`],
  ]) {
    await setUp.restart({ cookieKeys: [list] });
    const cookie = await cookieUnder(key, setUp);
    // GCM itself accepts a tag of 12 bytes.
    assert.deepEqual([await opens(cookie, setUp), await opens(cookie.slice(0, -6), setUp)], [true, false]);
  }
  const blank = " ".repeat(40);
  await setUp.restart({ cookieKeys: [OLD, blank] });
  assert.equal(await opens(await cookieUnder(blank, setUp), setUp), false);
});

test("a reload that drops the key in use is refused, and a click meanwhile loses no site", async (t) => {
  const setUp = await startBridge(t);
  const served = await serveInstead(t, setUp, { keys: OLD });
  const agent = await setUp.logIn();
  await agent.token();
  await served.change("keys", NEW, "failed");
  await becomes(served.output, /the old config stays.*lack the one that encrypts now/);
  await agent.token({ client_id: "blog" });
  await served.change("keys", `${OLD}\n${NEW}`);
  await served.change("keys", NEW, "failed");
  assert.deepEqual(await approved(agent), ["blog", "shop"]);
});

test("the manual's command for the key leaves one that is there", async (t) => {
  for (const page of ["docs/bridge.md", "docs/keycloak.md"]) {
    const cwd = await scratch(t);
    const [command] = /.*openssl.*/.exec(samples("shell", page).join(""));
    const keyAfterRun = () =>
      run("sh", ["-ec", command], { cwd }).then(() => readFile(join(cwd, "cookie-keys.txt"), "utf8"));
    const first = await keyAfterRun();
    assert.match(first, /^[\da-f]{64}\n$/);
    assert.equal(await keyAfterRun(), first);
  }
});
