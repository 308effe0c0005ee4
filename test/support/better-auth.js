// better-auth with jwt() and oauthProvider() as they come, and the least of a login page.
import { createHash } from "node:crypto";
import { oauthProvider } from "@better-auth/oauth-provider";
import { betterAuth } from "better-auth";
import { memoryAdapter } from "better-auth/adapters/memory";
import { getAuthTables } from "better-auth/db";
import { getMigrations } from "better-auth/db/migration";
import { toNodeHandler } from "better-auth/node";
import { jwt } from "better-auth/plugins";
import { fedcmButton } from "fedcm-button/better-auth";
import { Agent } from "./agent.js";
import { ADA, GRACE } from "./config.js";

const PASSWORD = "a long password";
const EMAILS = { ada: ADA.email, grace: GRACE.email };

const call = (path, body) =>
  `fetch("/api/auth${path}", { method: "POST", headers: { "Content-Type": "application/json" }, body: '${JSON.stringify(body)}' })`;
const PAGES = {
  // Within a site's login, the library signs the query and wants it back.
  "/sign-in": `<button>Log in</button><script>document.querySelector("button").onclick = async () => {
    const oauth_query = location.search.includes("sig=") ? location.search.slice(1) : undefined;
    const body = JSON.stringify({ email: "${ADA.email}", password: "${PASSWORD}", oauth_query });
    const response = await fetch("/api/auth/sign-in/email", { method: "POST", headers: { "Content-Type": "application/json" }, body });
    location.href = (await response.json()).url ?? "/signed-in" + location.search }</script>`,
  "/signed-in": '<script src="/api/auth/button/login.js"></script>',
  "/sign-out": `<script>${call("/sign-out", {})}.then(() => (document.documentElement.innerHTML = "<p>Done</p>"))</script>`,
};

/** `before` and `after` are plugins on either side of the button's. */
export async function startBetterAuth(
  t,
  world,
  { options, oauth, client, button, before = [], after = [], migrate, blogOrigin } = {},
) {
  const origin = world.provider;
  const issuer = `${origin}/api/auth`;
  const onError = (error) => world.errors.push(error);
  const createSettings = () => ({
    baseURL: origin,
    secret: "a secret of the tests, with 32 characters or more",
    logger: { disabled: true },
    // Hashing a password is slow on purpose.
    emailAndPassword: {
      enabled: true,
      password: { hash: async (text) => text, verify: async ({ hash, password }) => hash === password },
    },
    plugins: [
      jwt(),
      oauthProvider({ loginPage: "/sign-in", consentPage: "/consent", ...oauth }),
      ...before,
      fedcmButton({ brand: { name: "Example" }, clients: ["shop"], loginUrl: `${origin}/sign-in`, onError, ...button }),
      ...after,
    ],
    ...options,
  });
  const settings = createSettings();
  if (migrate) await (await getMigrations(settings)).runMigrations();
  const tables = Object.fromEntries(Object.values(getAuthTables(settings)).map(({ modelName }) => [modelName, []]));
  const replica = () => betterAuth({ database: memoryAdapter(tables), ...createSettings() });
  const auth = replica();
  const { adapter, internalAdapter } = await auth.$context;
  const clientSecret = createHash("sha256").update("secret").digest("base64url");
  const blog = blogOrigin && { redirectUris: [`${blogOrigin}/callback`], skipConsent: true };
  for (const data of [
    { clientId: "shop", ...client },
    { clientId: "blog", ...blog },
  ])
    await adapter.create({
      model: "oauthClient",
      data: { clientSecret, redirectUris: [`${world.site}/callback`], ...data },
    });
  for (const { name, email } of [ADA, GRACE]) await auth.api.signUpEmail({ body: { name, email, password: PASSWORD } });

  const handler = toNodeHandler(auth);
  world.listener = (request, response) =>
    /^\/(api\/auth\/|\.well-known\/)/.test(request.url)
      ? handler(request, response)
      : response.writeHead(200, { "Content-Type": "text/html" }).end(PAGES[request.url.split("?")[0]] ?? "");

  const send = async (agent, path, body) => {
    const headers = { "Content-Type": "application/json", Origin: origin };
    return (await agent.send(issuer + path, { method: "POST", headers, body: JSON.stringify(body) })).json();
  };
  const shop = () => tables.oauthClient.find(({ clientId }) => clientId === "shop");
  const setUp = {
    origin,
    site: world.site,
    base: "/api/auth/button",
    issuer,
    auth,
    replica,
    tables,
    send,
    PASSWORD,
    configURL: `${issuer}/fedcm.json`,
    loginUrl: `${origin}/sign-in`,
    jwksUrl: `${issuer}/jwks`,
    authorizeUrl: `${issuer}/oauth2/authorize`,
    tokenUrl: `${issuer}/oauth2/token`,
    user: (id = "ada") => tables.user.find(({ email }) => email === EMAILS[id]),

    async fillLogin(page) {
      await page.waitForSelector("button");
      await page.click("button").catch(() => {});
    },
    async logInAt(visitor, id) {
      await visitor.atProvider("/blank");
      await visitor.page.evaluate(
        `${call("/sign-in/email", { email: EMAILS[id], password: PASSWORD })}.then(() => {})`,
      );
    },
    async logOutIn(page) {
      await page.goto(`${origin}/sign-out`);
      await page.waitForSelector("p");
    },

    async logIn(id = "ada", agent = new Agent(setUp)) {
      await send(agent, "/sign-in/email", { email: EMAILS[id], password: PASSWORD });
      const { user } = await internalAdapter.findUserByEmail(EMAILS[id]);
      return Object.assign(agent, { accountId: user.id });
    },
    logOut: (agent) => send(agent, "/sign-out", {}),
    relogIn: async (agent, { url }, id = "ada") =>
      agent.visit(
        (
          await send(agent, "/sign-in/email", {
            email: EMAILS[id],
            password: PASSWORD,
            oauth_query: url.search.slice(1),
          })
        ).url,
      ),
    consent: async (agent, { url }) =>
      agent.visit((await send(agent, "/oauth2/consent", { accept: true, oauth_query: url.search.slice(1) })).url),
    deleteUser: (agent) =>
      tables.user.splice(
        tables.user.findIndex(({ id }) => id === agent.accountId),
        1,
      ),
    changeClient({ redirectUris = shop().redirectUris, metadata: { policy_uri, tos_uri, scope, ...metadata } = {} }) {
      Object.assign(shop(), { redirectUris, policy: policy_uri, tos: tos_uri, metadata: JSON.stringify(metadata) });
      return adapter.update({
        model: "oauthClient",
        where: [{ field: "clientId", value: "shop" }],
        update: { scopes: scope?.split(" ") ?? null },
      });
    },
    /** Takes over what another process has stored. */
    load(store) {
      const revive = (key, value) => (key.endsWith("At") && value ? new Date(value) : value);
      Object.assign(tables, JSON.parse(JSON.stringify(store), revive));
    },
    deleteClient: () => tables.oauthClient.splice(tables.oauthClient.indexOf(shop()), 1),
  };
  world.script = (attributes = "async") => `<script ${attributes} src="${issuer}/button/embed.js"></script>`;
  return setUp;
}
