// npm run example:oidc-provider
import { mountFedcmButton } from "fedcm-button/oidc-provider";
import Provider from "oidc-provider";
import { addLoginPage, findAccount, SETTINGS } from "./login-pages.js";
import { PROVIDER, SITE, startSite } from "./site.js";

const clientSecret = crypto.randomUUID();
const provider = new Provider(PROVIDER.origin, {
  ...SETTINGS,
  clients: [{ client_id: "shop", client_secret: clientSecret, redirect_uris: [`${SITE.origin}/callback`] }],
});
addLoginPage(provider);

await mountFedcmButton(provider, { brand: { name: "Example" }, clients: ["shop"], findAccount });

provider.listen(PROVIDER.port, "127.0.0.1", () => {
  console.log('Log in as "ada" or "bob".');
  startSite({ issuer: provider.issuer, clientId: "shop", clientSecret, logoutUrl: `${provider.issuer}/session/end` });
});
