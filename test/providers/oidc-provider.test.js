import assert from "node:assert/strict";
import { test } from "node:test";
import { mountFedcmButton } from "fedcm-button/oidc-provider";
import { decodeJwt, exportJWK, generateKeyPair } from "jose";
import Koa from "koa";
import mount from "koa-mount";
import { Agent, failureOn, handedOver } from "../support/agent.js";
import { CLAIMS, quietly, startOidcProvider } from "../support/oidc-provider.js";
import { codeRequest, verify } from "../support/providers.js";
import { startWorld } from "../support/world.js";

for (const library of ["oidc-provider", "oidc-provider-9"]) {
  const start = async (t, options) => startOidcProvider(t, await startWorld(t), library, { stored: true, ...options });
  /** Ends the interaction that the agent has reached, as a page of the provider's own would. */
  async function finish({ provider }, agent, { url }, result) {
    const interaction = await provider.Interaction.find(url.pathname.split("/").at(-1));
    interaction.result = { ...interaction.lastSubmission, ...result };
    await interaction.persist();
    return agent.visit(interaction.returnTo);
  }

  for (const [step, place] of [
    ["a second factor", 1],
    ["a step after consent", 2],
  ]) {
    test(`${library}: while a custom policy wants ${step}, the token comes only through the provider's page`, async (t) => {
      const setUp = await start(t, {
        configuration({ base, Prompt, Check }) {
          const policy = base();
          const wanted = ({ oidc }) => oidc.client.clientId === "shop" && !oidc.result?.more;
          policy.add(new Prompt({ name: "more" }, new Check("more", "One more step", "more_required", wanted)), place);
          return { interactions: { policy } };
        },
      });
      const agent = await setUp.logIn();
      const { token, continue_on } = await agent.token();
      assert.equal(token, undefined);
      let page = await finish(setUp, agent, await agent.visit(continue_on), { more: true });
      if (place === 1) page = await setUp.consent(agent, page);
      assert.equal((await verify(setUp, handedOver(page))).payload.sub, "ada");

      const refused = await finish(setUp, agent, await agent.visit((await agent.token()).continue_on), {
        error: "access_denied",
      });
      assert.equal(failureOn(refused), "access_denied");
    });
  }

  for (const [where, place, loadExistingGrant] of [
    ["before", 1],
    ["after", 2],
    [
      "after a look-up of its own for",
      2,
      ({ oidc }) =>
        oidc.provider.Grant.find(
          oidc.client.clientId === "shop" ? oidc.session.grantIdFor("shop") : oidc.result?.consent?.grantId,
        ),
    ],
  ]) {
    test(`${library}: while a second factor ${where} consent is pending, nobody is logged in`, async (t) => {
      const setUp = await start(t, {
        configuration({ base, Prompt, Check }) {
          const policy = base();
          const wanted = ({ oidc }) => !oidc.session.amr?.includes("otp");
          policy.add(new Prompt({ name: "otp" }, new Check("otp", "A code", "otp_required", wanted)), place);
          return { interactions: { policy }, ...(loadExistingGrant && { loadExistingGrant }) };
        },
      });
      const secondFactor = (agent, page) => finish(setUp, agent, page, { login: { accountId: "ada", amr: ["otp"] } });
      const owner = Object.assign(new Agent(setUp), { accountId: "ada" });
      const end = await secondFactor(owner, await setUp.relogIn(owner, await owner.visit(setUp.loginUrl)));
      assert.deepEqual(
        [/You are signed in/.test(end.text), owner.status, !!(await owner.token()).token],
        [true, "logged-in", true],
      );

      for (const url of [setUp.loginUrl, codeRequest(setUp)]) {
        const other = Object.assign(new Agent(setUp), { accountId: "ada" });
        const page = await setUp.relogIn(other, await other.visit(url));
        await other.visit(codeRequest(setUp, { prompt: "none" }));
        assert.doesNotMatch(page.text, /You are signed in/);
        assert.doesNotMatch((await other.visit(setUp.loginUrl)).text, /You are signed in/);
        assert.deepEqual(
          [other.status, await other.userInfo(), (await other.disconnect()).status],
          ["logged-out", [], 401],
        );
      }
      assert.deepEqual((await owner.accounts())[0].approved_clients, ["shop"]);
    });
  }

  test(`${library}: middleware on the token route can refuse, and no access token is left`, async (t) => {
    let refuses = false;
    const gate = (ctx, next) => (refuses && ctx.path === "/token" ? void (ctx.status = 403) : next());
    for (const token_endpoint_auth_method of ["client_secret_basic", "client_secret_post", "none"]) {
      const setUp = await start(t, {
        client: { token_endpoint_auth_method },
        prepare: (provider) => provider.use(gate),
      });
      const agent = await setUp.logIn();
      refuses = false;
      assert.ok((await agent.token()).token);
      refuses = true;
      assert.equal((await agent.token()).error.code, "access_denied");
      assert.deepEqual(
        [...setUp.records.keys()].filter((key) => /Token|Code/.test(key)),
        [],
      );
    }
  });

  test(`${library}: a client whose secret has expired gets no token`, async (t) => {
    for (const token_endpoint_auth_method of ["client_secret_basic", "client_secret_jwt"]) {
      const setUp = await start(t, { client: { token_endpoint_auth_method, client_secret_expires_at: 1 } });
      assert.equal((await (await setUp.logIn()).token()).error?.code, "unauthorized_client");
    }
  });

  test(`${library}: the token has the claims that conformIdTokenClaims: false gives the code flow's`, async (t) => {
    const claims = { ...CLAIMS, profile: ["name", "groups"] };
    const setUp = await start(t, { configuration: { conformIdTokenClaims: false, claims } });
    setUp.users.get("ada").groups = ["staff"];
    const { groups, name, email } = decodeJwt((await (await setUp.logIn()).token({ fields: "picture" })).token);
    assert.deepEqual([groups, name, email], [["staff"], undefined, undefined]);
  });

  test(`${library}: a client that proves itself by a key of its own gets a token too`, async (t) => {
    const jwks = { keys: [await exportJWK((await generateKeyPair("RS256")).publicKey)] };
    const setUp = await start(t, { client: { token_endpoint_auth_method: "private_key_jwt", jwks } });
    const agent = await setUp.logIn();
    const { payload } = await verify(setUp, (await agent.token({ fields: "name" })).token);
    assert.deepEqual(
      [payload.sub, payload.nonce, payload.name, payload.birthdate],
      ["ada", "n", "Ada Lovelace", undefined],
    );
    for (const record of setUp.records.values())
      if (record.kind === "Grant") record.rejected = { openid: { claims: ["name"] } };
    assert.equal(decodeJwt((await agent.token({ fields: "name" })).token).name, undefined);
  });

  test(`${library}: a login client that the provider has registered is used, and nothing is patched`, async (t) => {
    const world = await startWorld(t);
    const records = (uri) =>
      new Map([
        ["Client:fedcm-button-login", { client_id: "fedcm-button-login", client_secret: "s", redirect_uris: [uri] }],
      ]);
    let find;
    const prepare = (provider) => (find = provider.Client.find);
    const setUp = await startOidcProvider(t, world, library, {
      stored: true,
      prepare,
      records: records(`${world.provider}/button/login`),
    });
    assert.ok((await (await setUp.logIn()).token()).token);
    assert.equal(setUp.provider.Client.find, find);
    await assert.rejects(
      start(t, { records: records("https://a.example/") }),
      /needs http.*button\/login in its redirect_uris/,
    );
  });

  test(`${library}: it works behind a proxy that takes the issuer's path off`, async (t) => {
    const world = await startWorld(t);
    const setUp = await startOidcProvider(t, world, library, { path: "/oidc", stored: true });
    setUp.provider.use((ctx, next) => ((ctx.mountPath = "/oidc"), next()));
    const callback = setUp.provider.callback();
    world.listener = (request, response) =>
      callback(Object.assign(request, { url: request.url.replace("/oidc", "") }), response);
    const agent = await setUp.logIn();
    for (const url of ["/oidc/button/embed.js", "/oidc/fedcm.json"]) assert.equal((await agent.visit(url)).status, 200);
    assert.ok((await agent.token()).token);
  });

  test(`${library}: a client's acr is asked of the login page, and is in the token`, async (t) => {
    const setUp = await start(t, {
      configuration: { acrValues: ["urn:mfa"] },
      client: { default_acr_values: ["urn:mfa"] },
    });
    const agent = await setUp.logIn();
    const { token, continue_on } = await agent.token();
    assert.equal(token, undefined);
    const end = await finish(setUp, agent, await agent.visit(continue_on), {
      login: { accountId: "ada", acr: "urn:mfa" },
    });
    assert.deepEqual(
      [handedOver(end), (await agent.token()).token].map((each) => decodeJwt(each).acr),
      ["urn:mfa", "urn:mfa"],
    );
  });

  test(`${library}: a refusal by the provider or its middleware gives no token`, async (t) => {
    const needsPush = await start(t, { client: { require_pushed_authorization_requests: true } });
    assert.equal((await (await needsPush.logIn()).token()).error.code, "invalid_request");

    const veto = async (ctx, next) => {
      await next();
      if (ctx.oidc?.client?.clientId === "shop" && ctx.oidc.entities.AuthorizationCode) ctx.redirect("/terms");
    };
    const vetoed = await start(t, { prepare: (provider) => provider.use(veto) });
    const agent = await vetoed.logIn();
    const { token, continue_on } = await agent.token();
    assert.deepEqual([token, (await agent.visit(continue_on)).url.pathname], [undefined, "/terms"]);
  });

  test(`${library}: a claim that the grant rejects, or that no scope of the provider's holds, is left out`, async (t) => {
    const setUp = await start(t, {
      configuration: { claims: { ...CLAIMS, profile: ["given_name"], staff: ["name"] } },
    });
    const agent = await setUp.logIn();
    await agent.token();
    for (const record of setUp.records.values())
      if (record.kind === "Grant") record.rejected = { openid: { claims: ["email"] } };
    const { name, given_name, email } = decodeJwt((await agent.token()).token);
    assert.deepEqual([name, given_name, email], [undefined, "Ada", undefined]);
  });

  test(`${library}: a grant that the provider has revoked does not come back by itself`, async (t) => {
    const setUp = await start(t);
    const agent = await setUp.logIn();
    await agent.token();
    const session = [...setUp.records.values()].find(({ kind }) => kind === "Session");
    setUp.records.delete(`Grant:${session.authorizations.shop.grantId}`);
    assert.deepEqual(
      [(await agent.accounts())[0].approved_clients, (await agent.token({ is_auto_selected: "true" })).token],
      [[], undefined],
    );
  });

  test(`${library}: a login that does not reach the acr, or a site that asks for another, gives no token`, async (t) => {
    const setUp = await start(t, {
      configuration: { acrValues: ["urn:mfa", "urn:pwd"] },
      client: { default_acr_values: ["urn:mfa"] },
    });
    const agent = await setUp.logIn();
    const page = await agent.visit((await agent.token()).continue_on);
    assert.match(
      (await finish(setUp, agent, page, { login: { accountId: "ada", acr: "urn:pwd" } })).text,
      /unmet_auth/,
    );
    assert.equal((await agent.token({ params: { acr_values: "urn:pwd" } })).error.code, "invalid_request");
  });

  test(`${library}: what is rejected or revoked stays so after logout`, async (t) => {
    const setUp = await start(t);
    async function afterLogout(change) {
      const agent = await setUp.logIn();
      await agent.token();
      const session = [...setUp.records.values()].findLast(({ kind }) => kind === "Session");
      await change(await setUp.provider.Grant.find(session.authorizations.shop.grantId));
      await setUp.logOut(agent);
      return (await (await setUp.logIn()).token({ is_auto_selected: "true" })).token;
    }
    const { name, email } = decodeJwt(await afterLogout((grant) => (grant.rejectOIDCClaims(["email"]), grant.save())));
    assert.deepEqual([name, email], ["Ada Lovelace", undefined]);
    assert.equal(await afterLogout((grant) => grant.destroy()), undefined);
  });

  test(`${library}: findAccount may read the client, keep claims for userinfo, and refuse a code`, async (t) => {
    let refuses = false;
    const findAccount = ({ oidc }, sub, code) =>
      oidc.client.clientId && !(code && refuses)
        ? { accountId: sub, claims: (use) => ({ sub, ...(use === "userinfo" && { email: "ada@example.com" }) }) }
        : undefined;
    const agent = await (await start(t, { configuration: { findAccount }, button: { findAccount } })).logIn();
    assert.equal(decodeJwt((await agent.token()).token).email, "ada@example.com");
    refuses = true;
    assert.equal((await agent.token()).error.code, "access_denied");
  });

  test(`${library}: the login page works with no consent prompt, with pushed requests as the default, and with a hint`, async (t) => {
    const setUp = await start(t, {
      configuration({ base }) {
        const policy = base();
        policy.remove("consent");
        return { interactions: { policy }, clientDefaults: { require_pushed_authorization_requests: true } };
      },
    });
    const agent = new Agent(setUp);
    assert.match((await setUp.relogIn(agent, await agent.visit(setUp.loginUrl), "ada")).text, /You are signed in/);
    assert.match((await agent.visit(`${setUp.loginUrl}?login_hint=grace`)).text, /name="login"/);
  });

  // Version 9 itself cannot log in there with keys that the app lacks.
  for (const owner of library === "oidc-provider" ? ["app", "provider"] : ["app"]) {
    test(`${library}: it works under koa-mount, with cookie keys only on the ${owner}`, async (t) => {
      const world = await startWorld(t);
      const keys = (whose) => (whose === owner ? ["a key"] : undefined);
      const setUp = await startOidcProvider(t, world, library, {
        path: "/oidc",
        stored: true,
        configuration: { cookies: { keys: keys("provider") ?? [] } },
      });
      const { provider } = setUp;
      world.listener = new Koa({ keys: keys("app") })
        .use(mount("/oidc", "middleware" in provider ? provider : provider.app))
        .callback();
      assert.ok((await (await setUp.logIn()).token()).token);
    });
  }

  test(`${library}: a native client is no site, and a client with only the implicit flow is`, async (t) => {
    const native = await start(t, { client: { application_type: "native" } });
    assert.equal((await (await native.logIn()).token()).error.code, "unauthorized_client");

    const site = "https://shop.example";
    const implicit = await start(t, {
      client: { redirect_uris: [`${site}/cb`], response_types: ["id_token"], grant_types: ["implicit"] },
    });
    implicit.site = site;
    assert.equal(decodeJwt((await (await implicit.logIn()).token()).token).email, "ada@example.com");
  });

  test(`${library}: login_url goes back only to the popup, asks nothing of someone logged in, and is no site's client`, async (t) => {
    const setUp = await start(t, { button: { clients: () => true } });
    const returnTo = async (target) => {
      const agent = new Agent(setUp);
      const page = await agent.visit(`${setUp.loginUrl}?${new URLSearchParams({ return_to: target })}`);
      return /data-no-return|data-return-to="(.*?)"/.exec((await setUp.relogIn(agent, page, "ada")).text)[1] ?? "";
    };
    assert.deepEqual(
      [await returnTo('/button/popup?a="'), await returnTo("/session/end")],
      ["/button/popup?a=&quot;", ""],
    );
    const agent = await setUp.logIn();
    assert.match((await agent.visit(setUp.loginUrl)).text, /You are signed in/);
    assert.equal((await agent.visit("/button/frame?client_id=fedcm-button-login")).status, 404);
    assert.ok([...setUp.records.values()].every(({ kind }) => kind !== "Grant"));
  });

  test(`${library}: a login through the code flow sets the status, and its signed cookies work`, async (t) => {
    const setUp = await start(t, { configuration: { cookies: { keys: ["a key"] } } });
    const agent = Object.assign(new Agent(setUp), { accountId: "ada" });
    await setUp.relogIn(agent, await agent.visit(codeRequest(setUp)));
    assert.deepEqual([agent.status, !!(await agent.token()).token], ["logged-in", true]);

    for (const { domain, path, key } of (await agent.jar.serialize()).cookies)
      if (key !== "_session_fedcm") await agent.jar.store.removeCookie(domain, path, key);
    assert.deepEqual(await agent.accounts(), []);
  });

  test(`${library}: it works under a path, behind a TLS proxy`, async (t) => {
    const world = await startWorld(t);
    const origin = "https://idp.example";
    const setUp = await startOidcProvider(t, world, library, {
      origin,
      path: "/oidc",
      stored: true,
      prepare: (provider) => (provider.proxy = true),
    });
    const forwarded = { "X-Forwarded-Proto": "https", "X-Forwarded-Host": "idp.example" };
    setUp.fetch = (url, init) =>
      fetch(`${url}`.replace(origin, world.provider), { ...init, headers: { ...init?.headers, ...forwarded } });
    const agent = await setUp.logIn();
    assert.deepEqual(JSON.parse((await agent.visit("/.well-known/web-identity")).text).provider_urls, [
      `${origin}/oidc/fedcm.json`,
    ]);
    await agent.token({ fields: "" });
    const end = await setUp.consent(agent, await agent.visit((await agent.token()).continue_on));
    assert.equal((await verify(setUp, handedOver(end))).payload.iss, `${origin}/oidc`);
  });

  test(`${library}: what cannot be honoured is named at start-up`, async (t) => {
    const features = { pushedAuthorizationRequests: { enabled: true, requirePushedAuthorizationRequests: true } };
    await assert.rejects(
      start(t, { configuration: { features } }),
      /requirePushedAuthorizationRequests cannot be honoured/,
    );
    await assert.rejects(start(t, { button: { findAccount: undefined } }), /findAccount is missing/);
    await assert.rejects(start(t, { button: { loginUrl: "https://a.example/" } }), /loginUrl cannot be set/);
  });
}

test("version 7, or no provider at all, is refused at start-up", async (t) => {
  quietly(t);
  const { default: Provider } = await import("oidc-provider-7");
  for (const provider of [new Provider("https://idp.example"), {}, undefined])
    await assert.rejects(mountFedcmButton(provider, { clients: [] }), /not supported. Install oidc-provider 8 or 9/);
});
