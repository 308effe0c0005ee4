// On oidc-provider, what the button does to the grants that the site's login relies on.
import assert from "node:assert/strict";
import { test } from "node:test";
import { tickAtEachReading } from "../support/clock.js";
import { startOidcProvider } from "../support/oidc-provider.js";
import { codeRequest } from "../support/providers.js";
import { startWorld } from "../support/world.js";

const grantsIn = ({ records }) => [...records.values()].filter(({ kind }) => kind === "Grant");
const approved = async (agent) => (await agent.accounts())[0].approved_clients;
const silentToken = async (agent, more) => (await agent.token({ is_auto_selected: "true", ...more })).token;

for (const library of ["oidc-provider", "oidc-provider-9"]) {
  const start = async (t, options) => startOidcProvider(t, await startWorld(t), library, { stored: true, ...options });
  const passesSilently = async (setUp, agent, more) =>
    (await agent.visit(codeRequest(setUp, { prompt: "none", ...more }))).url.searchParams.has("code");

  test(`${library}: a grant that is looked up by account and client keeps its scopes, and stays the only one`, async (t) => {
    const loadExistingGrant = ({ oidc }) =>
      oidc.provider.Grant.find(
        grantsIn(setUp).findLast(
          ({ accountId, clientId }) => accountId === oidc.account.accountId && clientId === oidc.client.clientId,
        )?.jti,
      );
    const setUp = await start(t, { configuration: { loadExistingGrant, scopes: ["openid", "calendar"] } });
    const agent = await setUp.logIn();
    await setUp.consent(agent, await agent.visit(codeRequest(setUp, { scope: "openid calendar" })));
    assert.ok((await agent.token({ disclosure_shown_for: "name,email" })).token);
    assert.deepEqual(
      grantsIn(setUp).map(({ openid }) => openid.scope),
      ["openid calendar profile email"],
    );
    assert.ok(await passesSilently(setUp, agent, { scope: "openid calendar email" }));
  });

  test(`${library}: after disconnect, a client that skips consent meets no page, in any browser`, async (t) => {
    // The library's own recipe.
    async function loadExistingGrant({ oidc: { provider, session, client, result } }) {
      const id = result?.consent?.grantId ?? session.grantIdFor(client.clientId);
      if (id) return provider.Grant.find(id);
      const grant = new provider.Grant({ clientId: client.clientId, accountId: session.accountId });
      grant.addOIDCScope("openid email profile");
      await grant.save();
      return grant;
    }
    const setUp = await start(t, { configuration: { loadExistingGrant } });
    const agents = [await setUp.logIn(), await setUp.logIn()];
    for (const agent of agents) await agent.token();
    await agents[0].disconnect();
    for (const agent of agents)
      assert.deepEqual([await approved(agent), await passesSilently(setUp, agent)], [[], true]);
  });

  test(`${library}: ttl.Grant may read the request, and ends consent that is not used`, async (t) => {
    const ttl = { Grant: (ctx) => (ctx.oidc.client.clientId === "shop" ? 100 : 9999) };
    const setUp = await start(t, { configuration: { ttl } });
    const agent = await setUp.logIn();
    assert.ok((await agent.token()).token);
    t.mock.timers.enable({ apis: ["Date"], now: Date.now() + 200_000 });
    assert.deepEqual([await approved(agent), await silentToken(agent)], [[], undefined]);
  });

  test(`${library}: a record that ends as it is written still gets a lifetime that a store takes`, async (t) => {
    let seconds = 9999;
    const setUp = await start(t, { configuration: { ttl: { Grant: () => seconds } } });
    const agent = await setUp.logIn();
    await agent.token();
    const upsert = t.mock.method(setUp.provider.Interaction.adapter, "upsert");
    tickAtEachReading(t);
    for (seconds = 1; seconds <= 5; seconds++) await agent.token();
    const ours = upsert.mock.calls.filter((call) => call.arguments[1].kind === "FedcmButtonRecord");
    assert.equal(Math.min(...ours.map((call) => call.arguments[2])), 1);
  });

  test(`${library}: a grant that is deleted from the store or narrowed stays so, also after logout`, async (t) => {
    for (const change of [
      ({ records }, grant) => records.delete(`Grant:${grant.jti}`),
      ({ provider }, { jti }) =>
        provider.Grant.find(jti).then((grant) => Object.assign(grant, { openid: { scope: "openid" } }).save()),
      ({ mounted }) => mounted.withdrawConsent("ada", "shop"),
    ]) {
      for (const logsOut of [false, true]) {
        const setUp = await start(t, { button: { clients: ["shop", "blog"] } });
        const agent = await setUp.logIn();
        for (const client_id of ["shop", "blog"]) await agent.token({ client_id });
        await change(
          setUp,
          grantsIn(setUp).find(({ clientId }) => clientId === "shop"),
        );
        if (logsOut) await setUp.logOut(agent);
        const next = await setUp.logIn();
        assert.deepEqual(
          [await silentToken(next), !!(await silentToken(next, { client_id: "blog" }))],
          [undefined, true],
          `${change}`,
        );
      }
    }
  });

  test(`${library}: disconnect also ends the site's login's grant in another browser`, async (t) => {
    const setUp = await start(t);
    const [here, there] = [await setUp.logIn(), await setUp.logIn()];
    await setUp.consent(there, await there.visit(codeRequest(setUp)));
    assert.deepEqual([await approved(there), await approved(here)], [["shop"], []]);
    await here.token();
    await here.disconnect();
    assert.deepEqual(
      [await silentToken(there, { fields: "email" }), await passesSilently(setUp, there)],
      [undefined, false],
    );
  });

  test(`${library}: what the visitor later grants on the provider's page overrules an older approval`, async (t) => {
    const setUp = await start(t);
    const first = await setUp.logIn();
    await first.token();
    await setUp.logOut(first);
    const second = await setUp.logIn();
    await setUp.consent(second, await second.visit(codeRequest(setUp, { scope: "openid" })));
    await setUp.logOut(second);
    const third = await setUp.logIn();
    assert.deepEqual([!!(await silentToken(third, { fields: "" })), await silentToken(third)], [true, undefined]);
  });

  test(`${library}: an accounts request costs the same with twenty sites as with one`, async (t) => {
    const setUp = await start(t, { button: { clients: () => true } });
    const agent = await setUp.logIn();
    const costs = [];
    for (let count = 1; count <= 20; count++) {
      const client_id = `site-${count}`;
      setUp.records.set(`Client:${client_id}`, { ...setUp.records.get("Client:shop"), client_id });
      await agent.token({ client_id });
      const spies = ["get", "set", "delete"].map((method) => t.mock.method(setUp.records, method));
      assert.equal((await approved(agent)).length, count);
      costs.push(spies.reduce((sum, { mock }) => sum + mock.callCount(), 0));
      for (const { mock } of spies) mock.restore();
    }
    assert.deepEqual(new Set(costs), new Set([costs[0]]));
    assert.ok(costs[0] <= 4, `${costs[0]}`);
  });

  test(`${library}: when another replica overwrites the session meanwhile, the token still comes`, async (t) => {
    const records = new Map();
    let saves = 0;
    const overwrite = async (ctx, next) => {
      const session = [...records.values()].find(({ kind }) => kind === "Session");
      if (session?.authorizations?.shop?.grantId && !saves++) delete session.authorizations;
      await next();
    };
    const setUp = await start(t, { records, prepare: (provider) => provider.use(overwrite) });
    assert.ok((await (await setUp.logIn()).token()).token);
    assert.ok(saves > 0);
  });

  test(`${library}: the provider cannot load our record as an interaction`, async (t) => {
    const setUp = await start(t);
    await (await setUp.logIn()).token();
    const [key] = [...setUp.records.keys()].filter(
      (each) => each.startsWith("Interaction:") && setUp.records.get(each).lastSubmission?.sites,
    );
    assert.equal(await setUp.provider.Interaction.find(key.split(":")[1]), undefined);
  });
}
