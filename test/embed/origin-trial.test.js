import assert from "node:assert/strict";
import { generateKeyPairSync, sign } from "node:crypto";
import * as hooks from "node:test";
import { useChromium } from "../support/chromium.js";

const { publicKey, privateKey } = generateKeyPairSync("ed25519");
const rawKey = Buffer.from(publicKey.export({ format: "jwk" }).x, "base64url").toString("base64");
const start = useChromium(hooks, `--origin-trial-public-key=${rawKey}`);

/** A version 3 token: the version, a signature, the payload's length and the payload. */
function token(origin, feature, isThirdParty) {
  const payload = Buffer.from(JSON.stringify({ origin, feature, expiry: 2_000_000_000, isThirdParty }));
  const [version, length] = [Buffer.of(3), Buffer.alloc(4)];
  length.writeUInt32BE(payload.length);
  return Buffer.concat([
    version,
    sign(null, Buffer.concat([version, length, payload]), privateKey),
    length,
    payload,
  ]).toString("base64");
}

async function enabledTrials({ cdp }) {
  const { frameTree } = await cdp.send("Page.getFrameTree");
  const { originTrials } = await cdp.send("Page.getOriginTrials", { frameId: frameTree.frame.id });
  return originTrials.filter(({ status }) => status === "Enabled").map(({ trialName }) => trialName);
}

hooks.test(
  "Chromium enables a third-party trial on the site, and a first-party one on the provider's pages",
  async (t) => {
    const { visitor } = await start(t, ({ provider }) => ({
      originTrialTokens: [token(provider, "FrobulateThirdParty", true), token(provider, "Frobulate", false)],
    }));
    await visitor.open("");
    assert.deepEqual(await enabledTrials(visitor), []);
    await visitor.openButton();
    assert.deepEqual(await enabledTrials(visitor), ["FrobulateThirdParty"]);
    for (const path of ["/button/frame?client_id=shop", "/button/popup"]) {
      await visitor.atProvider(path);
      assert.deepEqual(await enabledTrials(visitor), ["Frobulate"]);
    }
  },
);

hooks.test("a script loaded twice adds a token once, even if the site has pasted it too", async (t) => {
  const { world, visitor } = await start(t, ({ provider }) => ({
    originTrialTokens: [token(provider, "FrobulateThirdParty", true)],
  }));
  const pasted = `<meta http-equiv="origin-trial" content="${world.config.originTrialTokens[0]}">`;
  await visitor.open(pasted + world.script("").repeat(2));
  assert.deepEqual(await enabledTrials(visitor), ["FrobulateThirdParty"]);
  assert.equal(await visitor.page.locator("head meta[http-equiv=origin-trial]").count(), 1);
});
