// oidc-provider with its own login, consent and logout pages, and no more settings than a client and an email need.
import express from "express";
import { mountFedcmButton } from "fedcm-button/oidc-provider";
import { Agent } from "./agent.js";
import { ADA, GRACE } from "./config.js";

/** Both versions print advice for every default that they use. */
export function quietly(t) {
  for (const name of ["warn", "info"]) t.mock.method(console, name, () => {});
}

export const CLAIMS = { email: ["email", "email_verified"], profile: ["name", "given_name", "picture", "birthdate"] };

/** A store of its own for each provider, as the library's is shared by all. */
export function memoryStore(records) {
  return (model) => {
    const key = (id) => `${model}:${id}`;
    return {
      upsert: async (id, payload) => void records.set(key(id), structuredClone(payload)),
      find: async (id) => structuredClone(records.get(key(id))),
      findByUid: async (uid) =>
        structuredClone([...records.values()].find((record) => record.kind === model && record.uid === uid)),
      consume: async (id) => void (records.get(key(id)).consumed = true),
      destroy: async (id) => void records.delete(key(id)),
      revokeByGrantId: async (id) =>
        records.forEach((record, name) => record.kind === model && record.grantId === id && records.delete(name)),
    };
  };
}

/** `library` is "oidc-provider" or "oidc-provider-9". With `stored`, the clients are in the store and may be changed. */
export async function startOidcProvider(
  t,
  world,
  library,
  {
    configuration,
    client,
    button,
    path = "",
    stored,
    origin = world.provider,
    prepare,
    records = new Map(),
    blogOrigin = world.site,
  } = {},
) {
  quietly(t);
  const { default: Provider, interactionPolicy } = await import(library);
  const users = new Map([ADA, GRACE].map(({ id, ...claims }) => [id, { ...claims, sub: id, birthdate: "1815-12-10" }]));
  const findAccount = (_, id) => (users.has(id) ? { accountId: id, claims: () => users.get(id) } : undefined);
  const redirect_uris = [`${world.site}/callback`];
  const clients = [
    { client_id: "shop", client_secret: "secret", redirect_uris, ...client },
    { client_id: "blog", client_secret: "secret", redirect_uris: [`${blogOrigin}/callback`] },
  ];
  for (const each of clients) records.set(`Client:${each.client_id}`, each);
  const provider = new Provider(origin + path, {
    ...(stored ? { adapter: memoryStore(records) } : { clients }),
    findAccount,
    claims: CLAIMS,
    ...(typeof configuration === "function" ? configuration(interactionPolicy) : configuration),
  });
  prepare?.(provider);
  const onError = (error) => world.errors.push(error);
  const mounted = await mountFedcmButton(provider, {
    brand: { name: "Example" },
    clients: ["shop"],
    findAccount,
    onError,
    ...button,
  });
  world.listener = path ? express().use(mounted.wellKnown).use(path, provider.callback()) : provider.callback();

  const { issuer } = provider;
  const setUp = {
    origin,
    site: world.site,
    base: `${path}/button`,
    issuer,
    provider,
    users,
    records,
    mounted,
    configURL: mounted.configURL,
    loginUrl: `${issuer}/button/login`,
    jwksUrl: `${issuer}/jwks`,
    authorizeUrl: `${issuer}/auth`,
    tokenUrl: `${issuer}/token`,

    /** Fills in the login page, in Playwright or Puppeteer. */
    async fillLogin(page) {
      await page.waitForSelector("[name=login]");
      await page.type("[name=login]", "ada");
      await page.type("[name=password]", "any");
      await page.click("button").catch(() => {});
    },
    async logOutIn(page) {
      await page.goto(`${issuer}/session/end`);
      await Promise.all([page.waitForNavigation(), page.click("[name=logout]")]);
    },

    async logIn(id = "ada", agent = new Agent(setUp)) {
      await agent.post((await agent.visit(setUp.loginUrl)).url, { prompt: "login", login: id });
      return Object.assign(agent, { accountId: id });
    },
    async logOut(agent) {
      const [, xsrf] = /name="xsrf" value="(.+?)"/.exec((await agent.visit(`${issuer}/session/end`)).text);
      await agent.post(`${issuer}/session/end/confirm`, { xsrf, logout: "yes" });
    },
    /** Does what the page that `agent` has reached asks for. */
    relogIn: (agent, { url }, id = agent.accountId) => agent.post(url, { prompt: "login", login: id }),
    consent: (agent, { url }) => agent.post(url, { prompt: "consent" }),
    deleteUser: (agent) => users.delete(agent.accountId),
    changeClient: (changes) =>
      records.set("Client:shop", {
        ...clients[0],
        redirect_uris: changes.redirectUris ?? redirect_uris,
        ...changes.metadata,
      }),
    /** Takes over what another process has stored. */
    load: (store) => Object.entries(store).forEach(([key, value]) => records.set(key, value)),
    deleteClient: () => records.delete("Client:shop"),
  };
  world.script = (attributes = "async") => `<script ${attributes} src="${issuer}/button/embed.js"></script>`;
  return setUp;
}
