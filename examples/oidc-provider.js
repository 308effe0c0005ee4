// npm run example:oidc-provider
// Log in as "ada", with any password. The library's development keys, store and pages are not for production.
import { mountFedcmButton } from "fedcm-button/oidc-provider";
import Provider from "oidc-provider";
import { PROVIDER, SITE, startSite } from "./site.js";

const users = new Map([["ada", { sub: "ada", name: "Ada Lovelace", given_name: "Ada", email: "ada@example.com" }]]);
const findAccount = (_, id) => (users.has(id) ? { accountId: id, claims: () => users.get(id) } : undefined);

const clientSecret = crypto.randomUUID();
const provider = new Provider(PROVIDER.origin, {
  clients: [{ client_id: "shop", client_secret: clientSecret, redirect_uris: [`${SITE.origin}/callback`] }],
  claims: { profile: ["name", "given_name"], email: ["email"] },
  findAccount,
});

await mountFedcmButton(provider, { brand: { name: "Example" }, clients: ["shop"], findAccount });

provider.listen(PROVIDER.port, "127.0.0.1", () => {
  console.log(`Log in as "ada", with any password. Log out at ${provider.issuer}/session/end`);
  startSite({ issuer: provider.issuer, clientId: "shop", clientSecret });
});
