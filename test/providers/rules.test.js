// What holds on every ready-made provider.
import assert from "node:assert/strict";
import { test } from "node:test";
import { decodeJwt } from "jose";
import { Agent, failureOn, handedOver } from "../support/agent.js";
import { tickAtEachReading } from "../support/clock.js";
import { codeRequest, LAX, PROVIDERS, redeem, rulesFor, verify } from "../support/providers.js";
import { startWorld } from "../support/world.js";

const PERSONAL_CLAIMS = ["name", "picture", "email", "birthdate"];
const personalClaims = ({ token }) => PERSONAL_CLAIMS.filter((claim) => claim in decodeJwt(token));
const codeOf = ({ error }) => error?.code;

for (const [name, startProvider] of Object.entries(PROVIDERS)) {
  const rule = rulesFor(name);
  const silentCodeFlow = (setUp, agent) => agent.visit(codeRequest(setUp, { prompt: "none" }));
  const approved = async (agent) => (await agent.accounts())[0].approved_clients;

  rule(
    "the FedCM cookie goes only to the FedCM endpoints, and the first stays Lax",
    async (setUp, agent) => {
      const { cookies } = await agent.jar.serialize();
      const kinds = cookies.map(({ sameSite, path, secure, httpOnly }) =>
        sameSite === "none" ? [path, secure, httpOnly].join() : sameSite,
      );
      assert.deepEqual(new Set(kinds), new Set(["lax", `${setUp.base}/fedcm,true,true`]));
      assert.equal(agent.status, "logged-in");
    },
    LAX,
  );

  rule("the FedCM cookie is worthless after logout, and a made-up one always", async (setUp, agent) => {
    const stale = await agent.copy();
    const forged = await agent.copy();
    for (const cookie of await forged.jar.getCookies(`${setUp.origin}${setUp.base}/fedcm/`))
      cookie.value = `${cookie.value.slice(0, -4)}0000`;
    assert.equal((await forged.token()).status, 401);
    await setUp.logOut(agent);
    assert.deepEqual([agent.status, await stale.accounts(), (await stale.token()).status], ["logged-out", [], 401]);
    assert.equal(
      await agent.jar.getCookieString(`${setUp.origin}${setUp.base}/fedcm/accounts`, { sameSiteContext: "none" }),
      "",
    );
  });

  rule(
    "someone logged in before the upgrade gets the cookie at their next visit, in no cacheable answer",
    async (setUp, agent) => {
      await agent.jar.store.removeCookies("localhost", `${setUp.base}/fedcm`);
      await agent.visit(`${setUp.base}/embed.js`);
      assert.deepEqual(await agent.accounts(), []);
      const { headers } = await agent.send(setUp.jwksUrl);
      assert.deepEqual([headers.get("cache-control"), (await agent.accounts()).length], ["no-store", 1]);
    },
    LAX,
  );

  rule("a cross-site request, which has no session cookie, logs nobody out", async (setUp, agent) => {
    await agent.send(codeRequest(setUp, { prompt: "none" }), { crossSite: true });
    assert.deepEqual([agent.status, (await agent.accounts()).length], ["logged-in", 1]);
  });

  rule(
    "the token has the code flow's subject, algorithm and lifetime, and the code flow works as before",
    async (setUp, agent) => {
      const ordinary = await verify(
        setUp,
        await redeem(setUp, await setUp.consent(agent, await agent.visit(codeRequest(setUp)))),
      );
      const ours = await verify(setUp, (await agent.token({ fields: "email" })).token);
      const facts = ({ payload, protectedHeader }) => [
        payload.sub,
        payload.nonce,
        payload.exp - payload.iat,
        protectedHeader,
      ];
      assert.deepEqual(facts(ours), facts(ordinary));
      assert.notEqual(ours.payload.sub, agent.accountId, "the subject is not pairwise");
      assert.equal(ours.payload.exp - ours.payload.iat, 123);
    },
    {
      configuration: {
        subjectTypes: ["public", "pairwise"],
        pairwiseIdentifier: (_, id) => `pair-${id}`,
        ttl: { IdToken: 123 },
      },
      oauth: { pairwiseSecret: "p".repeat(32), idTokenExpiresIn: 123 },
      client: name === "better-auth" ? { subjectType: "pairwise" } : { subject_type: "pairwise" },
    },
  );

  rule(
    "it has its whole lifetime, however long the provider takes to make it",
    async (_, agent, __, t) => {
      tickAtEachReading(t);
      const { exp, iat } = decodeJwt((await agent.token()).token);
      assert.equal(exp - iat, 123);
    },
    { configuration: { ttl: { IdToken: 123, AuthorizationCode: 600 } }, oauth: { idTokenExpiresIn: 123 } },
  );

  rule("it holds only claims that the site asked for and the client may have", async (setUp, agent) => {
    assert.deepEqual(personalClaims(await agent.token()), ["name", "email"]);
    assert.deepEqual(personalClaims(await agent.token({ fields: "picture,email" })), ["email"]);
    assert.deepEqual(personalClaims(await agent.token({ fields: "" })), []);
    await setUp.changeClient({ metadata: { scope: "openid profile" } });
    assert.deepEqual(personalClaims(await agent.token()), ["name"]);
  });

  rule(
    "consent goes in the provider's store, and disconnect withdraws it, even by a hint that matches nobody",
    async (setUp, agent) => {
      const state = async () => [
        await approved(agent),
        (await silentCodeFlow(setUp, agent)).url.searchParams.get("error"),
      ];
      assert.deepEqual(await state(), [[], "consent_required"]);
      for (const hint of [agent.accountId, "a pairwise subject"]) {
        await agent.token();
        assert.deepEqual(await state(), [["shop"], null]);
        await agent.disconnect(hint);
        assert.deepEqual(await state(), [[], "consent_required"]);
      }
      await setUp.logOut(agent);
      assert.deepEqual(await approved(await setUp.logIn()), []);
    },
  );

  rule(
    "consent outlives logout, and belongs to one account",
    async (setUp, agent) => {
      await agent.token();
      await setUp.logOut(agent);
      const again = await setUp.logIn();
      assert.deepEqual([await approved(again), await approved(await setUp.logIn("grace"))], [["shop"], []]);
      assert.ok((await again.token({ is_auto_selected: "true" })).token);
    },
    { button: { clients: (client) => client.clientId === "shop" } },
  );

  rule("consent that is revoked while the dialog is open is not recorded again", async (setUp, agent) => {
    await agent.token();
    await agent.disconnect();
    const { token, continue_on } = await agent.token({ disclosure_shown_for: "" });
    assert.deepEqual([token, !!continue_on, await approved(agent)], [undefined, true, []]);
    assert.equal((await silentCodeFlow(setUp, agent)).url.searchParams.get("error"), "consent_required");
  });

  rule(
    'with consent: "provider", only the provider\'s own page gives a first consent',
    async (setUp, agent) => {
      const { token, continue_on } = await agent.token();
      assert.deepEqual([token, await approved(agent)], [undefined, []]);
      assert.ok(handedOver(await setUp.consent(agent, await agent.visit(continue_on))));
      assert.deepEqual([!!(await agent.token()).token, await approved(agent)], [true, ["shop"]]);
    },
    { button: { consent: "provider" } },
  );

  rule(
    "two sites that sign in at once both get a token, and both stay approved",
    async (_, agent) => {
      const answers = await Promise.all(["shop", "blog"].map((client_id) => agent.token({ client_id })));
      assert.deepEqual(
        [answers.map(({ token }) => !!token), (await approved(agent)).sort()],
        [
          [true, true],
          ["blog", "shop"],
        ],
      );
    },
    { button: { clients: ["shop", "blog"] } },
  );

  rule("the closing page has the popup's look, in the browser's language", async (setUp, agent) => {
    const start = codeRequest(setUp, { prompt: "none", state: `fedcm-button_${"a".repeat(22)}` });
    const headers = { "Accept-Language": "xx, de-CH;q=0.9" };
    agent.setUp = { ...setUp, fetch: (url, init) => fetch(url, { ...init, headers: { ...init.headers, ...headers } }) };
    const [popup, { text }] = [await agent.visit(`${setUp.base}/popup`), await agent.visit(start)];
    assert.match(text, /<html lang="de".*Die Anmeldung wurde nicht abgeschlossen/s);
    assert.ok(text.includes(/<style>.+<\/style>/s.exec(popup.text)[0]));
  });

  rule(
    "a hand-off records the consent that was shown, mints nothing, and leaves the rest to the site's login",
    async (setUp, agent) => {
      const handOff = async (more, params) =>
        (await agent.token({ params: { hand_off: true, ...params }, ...more })).token;
      assert.deepEqual([await handOff({ disclosure_shown_for: "" }), await approved(agent)], ["hand-off", []]);
      assert.deepEqual(
        [await handOff(), await handOff({}, { acr_values: "urn:mfa" }), await approved(agent)],
        ["hand-off", "hand-off", ["shop"]],
      );
      const minted = setUp.records
        ? [...setUp.records.keys()].filter((key) => /Token|Code/.test(key))
        : [...setUp.tables.oauthAccessToken, ...setUp.tables.verification];
      assert.deepEqual(minted, []);
      assert.ok((await silentCodeFlow(setUp, agent)).url.searchParams.has("code"));
    },
  );

  rule("an automatic sign-in gives no consent", async (_, agent) => {
    const answer = await agent.token({ is_auto_selected: "true" });
    assert.deepEqual([answer.token, await approved(agent)], [undefined, []]);
  });

  rule(
    "a returning account that was not told of a field goes on to the provider's consent page",
    async (setUp, agent) => {
      await agent.token({ fields: "name" });
      const { token, continue_on } = await agent.token();
      assert.equal(token, undefined);
      const end = await setUp.consent(agent, await agent.visit(continue_on));
      const { payload } = await verify(setUp, handedOver(end));
      assert.deepEqual([payload.email, payload.nonce], ["ada@example.com", "n"]);
      assert.match(end.text, /data-client-id="shop"/);
      assert.equal(handedOver(await agent.visit(continue_on)), undefined, "a continuation works once");
      assert.ok((await agent.token()).token);
    },
  );

  rule(
    "a continuation gives no token for another account or another client",
    async (setUp, agent) => {
      const grace = await setUp.logIn("grace");
      await grace.token();
      await agent.token();
      await agent.token({ client_id: "blog" });
      // A code is handed over as it is, so there no token endpoint would catch the wrong client.
      const forCode = { code_challenge: "c".repeat(43), code_challenge_method: "S256" };
      for (const [who, client_id, params] of [
        [grace, "shop"],
        [agent, "blog"],
        [grace, "shop", forCode],
        [agent, "blog", forCode],
      ]) {
        const { continue_on } = await agent.token({ params: { ...params, max_age: 0 } });
        const state = new URL(continue_on).searchParams.get("state");
        const end = await who.visit(codeRequest(setUp, { client_id, state }));
        assert.equal(failureOn(end), "access_denied");
      }
      const madeUp = await agent.visit(codeRequest(setUp, { state: `fedcm-button_${"a".repeat(22)}` }));
      assert.equal(failureOn(madeUp), "expired");
    },
    { button: { clients: ["shop", "blog"] } },
  );

  rule(
    "a continuation gives no token once the client has opted out",
    async (setUp, agent) => {
      await agent.token({ fields: "" });
      const page = await agent.visit((await agent.token()).continue_on);
      await setUp.changeClient({ metadata: { policy_uri: "https://out.example/" } });
      assert.match((await setUp.consent(agent, page)).text, /did not finish/);
    },
    { button: { clients: (client) => !(client.policy ?? client.policyUri) } },
  );

  rule(
    "a client that demands a recent login gets a token only after one, whatever the site's params say",
    async (setUp, agent, _, t) => {
      await agent.token();
      await setUp.changeClient({ metadata: { default_max_age: 60 } });
      assert.ok((await agent.token()).token);
      t.mock.timers.enable({ apis: ["Date"], now: Date.now() + 120_000 });
      const { token, continue_on } = await agent.token({ params: { max_age: 9999 } });
      assert.equal(token, undefined);
      const before = await agent.copy();
      const { payload } = await verify(setUp, handedOver(await setUp.relogIn(agent, await agent.visit(continue_on))));
      assert.ok(Date.now() / 1000 - payload.auth_time < 5);
      assert.ok((await agent.token()).token, "the second cookie did not follow the new login");
      assert.equal((await before.token()).token, undefined);
    },
  );

  rule("a continuation whose URL has lost its max_age gives no token", async (setUp, agent, _, t) => {
    await agent.token();
    t.mock.timers.enable({ apis: ["Date"], now: Date.now() + 120_000 });
    const state = new URL((await agent.token({ params: { max_age: 60 } })).continue_on).searchParams.get("state");
    assert.match((await agent.visit(codeRequest(setUp, { state }))).text, /unmet_authentication_requirements/);
  });

  rule("a disconnect in one browser withdraws consent in the others", async (setUp, agent) => {
    const elsewhere = await setUp.logIn();
    for (const each of [agent, elsewhere]) await each.token();
    await agent.disconnect();
    assert.deepEqual(
      [await approved(elsewhere), (await elsewhere.token({ is_auto_selected: "true" })).token],
      [[], undefined],
    );
  });

  rule("a site that asks for an acr which the session lacks gets no token", async (_, agent) => {
    assert.equal((await agent.token({ params: { acr_values: "urn:mfa" } })).token, undefined);
  });

  rule("a deleted user has no account and gets no token", async (setUp, agent) => {
    await agent.token();
    setUp.deleteUser(agent);
    assert.deepEqual([await agent.accounts(), (await agent.token()).status], [[], 401]);
  });

  for (const clients of [["shop"], (client) => client.clientId === "shop"]) {
    rule(
      `a client that has not opted in by ${Array.isArray(clients) ? "list" : "function"} has no frame and gets no token`,
      async (setUp, agent) => {
        const frame = async (id) => (await agent.visit(`${setUp.base}/frame?client_id=${id}`)).status;
        assert.deepEqual([await frame("shop"), await frame("blog")], [200, 404]);
        assert.equal(codeOf(await agent.token({ client_id: "blog" })), "unauthorized_client");
      },
      { button: { clients } },
    );
  }

  rule(
    "origins and links come from the registration, and a change or deletion needs no restart",
    async (setUp, agent) => {
      const json = async (path) => JSON.parse((await agent.visit(`${setUp.base}/${path}?client_id=shop`)).text);
      await setUp.changeClient({
        redirectUris: ["https://a.example/one", "https://a.example/two", "http://plain.example/cb"],
        metadata: {
          initiate_login_uri: "https://a.example/login",
          policy_uri: "https://a.example/privacy",
          tos_uri: "http://plain.example/terms",
        },
      });
      assert.deepEqual(await json("client"), {
        origins: ["https://a.example"],
        login: `https://a.example/login?iss=${encodeURIComponent(setUp.issuer)}`,
      });
      assert.deepEqual(await json("fedcm/client-metadata"), { privacy_policy_url: "https://a.example/privacy" });
      assert.equal(codeOf(await agent.token()), "unauthorized_client");

      await setUp.changeClient({
        redirectUris: ["com.example.app:/callback"],
        metadata: { application_type: "native" },
      });
      assert.deepEqual(await json("client"), { origins: [] });
      await setUp.changeClient({ redirectUris: [`${setUp.site}/callback`] });
      assert.ok((await agent.token()).token);
      setUp.deleteClient();
      assert.equal(codeOf(await agent.token()), "unauthorized_client");
    },
  );

  rule("nobody who is logged out is listed", async (setUp) =>
    assert.equal((await new Agent(setUp).fedcm("accounts")).status, 401),
  );

  test(`${name}: plain HTTP off loopback and a wrong list of clients are named at start-up`, async (t) => {
    const world = await startWorld(t);
    await assert.rejects(
      startProvider(t, { ...world, provider: "http://idp.example" }),
      /(issuer|baseURL) is "http:\/\/idp.example.*public https:\/\/ URL/,
    );
    await assert.rejects(
      startProvider(t, world, { button: { clients: [{ id: "shop" }] } }),
      /clients must be a list of the provider's client ids/,
    );
    await assert.rejects(startProvider(t, world, { button: { consent: "page" } }), /Use "dialog" or "provider"/);
    await assert.rejects(startProvider(t, world, { button: { popUp: true } }), /Did you mean "popup"/);
  });
}
