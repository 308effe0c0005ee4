import assert from "node:assert/strict";
import { test } from "node:test";
import cors from "cors";
import express from "express";
import fc from "fast-check";
import { toNodeHandler } from "fedcm-button/server";
import { ADA, GRACE, PROVIDER } from "../support/config.js";
import { fedcmProvider } from "../support/handlers.js";
import { listen } from "../support/world.js";

const PATH = "/button/fedcm/user-info";
const FROM_FRAME = { "Sec-Fetch-Site": "same-origin" };
const providerOf = (accounts) => fedcmProvider({ accounts }, { personalizeWithCookies: true });

test("with the key off, the route does not exist", async () => {
  assert.equal(await fedcmProvider().send(`${PATH}?client_id=shop`, FROM_FRAME), undefined);
});

test("only name, given name, email and picture leave the server", async () => {
  const ada = {
    ...ADA,
    picture: "/a.png",
    tel: "1",
    username: "u",
    passwordHash: "x",
    approved_clients: ["blog", "shop"],
  };
  const response = await providerOf(() => [GRACE, ada]).send(`${PATH}?client_id=shop`, FROM_FRAME);
  assert.deepEqual(await response.json(), {
    accounts: [{ name: ADA.name, givenName: "Ada", email: ADA.email, picture: `${PROVIDER}/a.png` }],
  });
});

test("an account is listed exactly when every check passes, and no answer can be read, cached or embedded elsewhere", async () => {
  const given = fc.record({
    site: fc.constantFrom(
      "same-origin",
      "same-origin",
      "same-origin",
      "same-site",
      "cross-site",
      "none",
      "Same-Origin",
      "",
      undefined,
    ),
    dest: fc.constantFrom("empty", "webidentity", undefined),
    origin: fc.constantFrom(undefined, PROVIDER, "https://shop.example"),
    client: fc.constantFrom("shop", "shop", "blog", "gone", "sho", ""),
    approved: fc.constantFrom(["shop"], ["shop", "gone"], ["blog"], [], ["shops"], "shop", null, undefined),
  });
  let listed = 0;
  const holds = async ({ site, dest, origin, client, approved }) => {
    let sessionRead = false;
    const { send } = providerOf(() => ((sessionRead = true), [{ ...ADA, approved_clients: approved }]));
    const response = await send(`${PATH}?client_id=${client}`, {
      "Sec-Fetch-Site": site,
      "Sec-Fetch-Dest": dest,
      Origin: origin,
    });
    const asks = site === "same-origin" && ["shop", "blog"].includes(client);
    const lists = asks && Array.isArray(approved) && approved.includes(client);
    listed += lists;
    assert.deepEqual([sessionRead, (await response.text()).includes("Lovelace")], [asks, lists]);
    const names = [
      "access-control-allow-origin",
      "cache-control",
      "cross-origin-resource-policy",
      "x-content-type-options",
    ];
    assert.deepEqual(
      names.map((name) => response.headers.get(name)),
      [null, "no-store", "same-origin", "nosniff"],
    );
    assert.match(response.headers.get("content-security-policy"), /frame-ancestors 'none'/);
  };
  await fc.assert(fc.asyncProperty(given, holds), { seed: 1, numRuns: 600 });
  assert.ok(listed > 10);
});

test("CORS that middleware has set is taken off", async (t) => {
  const app = express().use(cors({ origin: true, credentials: true }), toNodeHandler(providerOf(() => []).handler));
  const { origin } = await listen(t, app);
  const { status, headers } = await fetch(`${origin}${PATH}?client_id=shop`, {
    headers: { ...FROM_FRAME, Origin: "https://a.example" },
  });
  assert.deepEqual(
    [status, ...["origin", "credentials"].map((name) => headers.get(`access-control-allow-${name}`))],
    [200, null, null],
  );
});
