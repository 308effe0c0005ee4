// npm run example:oidc-provider
import { mountFedcmButton } from "fedcm-button/oidc-provider";
import Provider from "oidc-provider";
import { addLoginPage, findAccount, SETTINGS, SHOP } from "./login-pages.js";
import { PROVIDER, startSite } from "./site.js";

const clientSecret = crypto.randomUUID();
const provider = new Provider(PROVIDER.origin, {
  ...SETTINGS,
  clients: [{ ...SHOP, client_secret: clientSecret }],
});
addLoginPage(provider);

await mountFedcmButton(provider, { brand: { name: "Example" }, clients: ["shop"], findAccount });

provider.listen(PROVIDER.port, "127.0.0.1", () => {
  console.log('Log in as "ada" or "bob".');
  startSite({ issuer: provider.issuer, clientId: "shop", clientSecret });
});
