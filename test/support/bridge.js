// The bridge beside an oidc-provider that knows nothing of it.
import { createBridgeHandler } from "fedcm-button/bridge";
import { toNodeHandler } from "fedcm-button/server";
import Provider from "oidc-provider-9";
import { Agent } from "./agent.js";
import { ADA, GRACE } from "./config.js";
import { CLAIMS, memoryStore, quietly } from "./oidc-provider.js";
import { startWorld } from "./world.js";

export const KEY = "a-cookie-key-of-the-tests-with-32-characters";
export const SECRET = "bridgesecret0123456789";

export const emails = (accounts) => accounts.flatMap(({ email }) => email ?? []);
export const shown = async (agent) => emails(await agent.userInfo());
export const approved = async (agent) => (await agent.userInfo())[0].approved_clients;
export const ourCookies = async ({ jar }) =>
  (await jar.serialize()).cookies.filter(({ key, value }) => key.includes("fedcm_bridge") && value);

export const ourCookie = async (agent, kind) => (await ourCookies(agent)).find(({ key }) => key.endsWith(kind));

/** Gives one of the bridge's cookies, as `ourCookie` found it, another value. An empty one removes it. */
export const setOurCookie = ({ jar, setUp }, { key, path }, value) =>
  jar.setCookie(`${key}=${value}; Path=${path}; SameSite=None; Secure${value ? "" : "; Max-Age=0"}`, setUp.origin);

/** For `configuration`: with this, the bridge does not recognise oidc-provider, and has no preset. */
export const UNRECOGNISED = { routes: { userinfo: "/info" } };

/** Has the provider give this answer at these paths. */
export const answerAt = (world, paths, status, body, headers) =>
  (world.intercept = (path, response) =>
    paths.test(path) &&
    !!response.writeHead(status, { "Content-Type": "application/json", ...headers }).end(JSON.stringify(body)));

export const isOut = (world, paths) => answerAt(world, paths, 502);

export function plainProvider(t, issuer, clients, configuration) {
  quietly(t);
  const users = new Map(
    [ADA, GRACE].map(({ id, name, given_name, email }) => [id, { sub: id, name, given_name, email }]),
  );
  const provider = new Provider(issuer, {
    adapter: memoryStore(new Map()),
    clients,
    claims: CLAIMS,
    features: { introspection: { enabled: true } },
    findAccount: (_, id) => (users.has(id) ? { accountId: id, claims: () => users.get(id) } : undefined),
    ...configuration,
  });
  return { provider, users };
}

/** Answers the provider's pages, and resolves with where that ends. */
export async function passPages(agent, first, id = "ada") {
  let page = first;
  while (page.url.pathname.startsWith("/interaction/"))
    page = await agent.post(page.url, { prompt: page.text.includes('name="login"') ? "login" : "consent", login: id });
  return page;
}

/** The provider's own cookie changes at each consent, so a test of `sessionCookie` sets one named `sid` itself. */
export async function startBridge(
  t,
  { bridge = { tokenCheck: "userinfo" }, config: changes, hosts, configuration, clients = [] } = {},
) {
  const world = await startWorld(t, {}, hosts);
  const origin = world.provider;
  const uris = [`${origin}/button/callback`];
  const client = {
    client_id: "fedcm-button",
    client_secret: SECRET,
    redirect_uris: uris,
    post_logout_redirect_uris: uris,
  };
  const { provider, users } = plainProvider(t, origin, [client, ...clients], configuration);
  world.listener = provider.callback();
  const site = (id) => ({ id, origins: [world.site], initiateLoginUri: `${world.site}/start` });
  const config = {
    configURL: `${origin}/button/fedcm.json`,
    brand: { name: "Example" },
    clients: [
      site("shop"),
      site("blog"),
      ...Array.from({ length: 400 }, (_, index) => site(`a-site-with-a-long-id-${index}`)),
    ],
    bridge: { issuer: origin, clientId: "fedcm-button", ...bridge },
    ...changes,
  };

  const setUp = {
    world,
    origin,
    site: world.site,
    base: "/button",
    config,
    provider,
    users,
    async restart(options) {
      const onError = (error) => world.errors.push(error);
      const handler = toNodeHandler(
        await createBridgeHandler(config, { clientSecret: SECRET, cookieKeys: [KEY], onError, ...options }),
      );
      const callback = provider.callback();
      world.listener = (request, response) => handler(request, response, () => callback(request, response));
    },
    pass: passPages,
    async logIn(id = "ada", agent = new Agent(setUp)) {
      await agent.jar.setCookie(`sid=${id}-secret-session; SameSite=Lax`, origin);
      await setUp.pass(agent, await agent.visit("/button/fedcm/login"), id);
      return Object.assign(agent, { accountId: id });
    },
    /** Gives a visitor in Chromium the agent's session at the provider, and none of the bridge's cookies. */
    async shareSession(agent, { context }, sameSite = "Lax") {
      const own = (await agent.jar.serialize()).cookies.filter(
        ({ path, key }) => path === "/" && !key.includes("fedcm"),
      );
      const attributes = { domain: new URL(origin).hostname, path: "/", sameSite, secure: sameSite === "None" };
      await context.addCookies(own.map(({ key, value }) => ({ name: key, value, ...attributes })));
    },
    async logOut(agent) {
      const [, xsrf] = /name="xsrf" value="(.+?)"/.exec((await agent.visit("/session/end")).text);
      await agent.post("/session/end/confirm", { xsrf, logout: "yes" });
      await agent.jar.setCookie("sid=; Max-Age=0", origin);
    },
  };
  await setUp.restart();
  return setUp;
}
