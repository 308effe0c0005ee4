import { oauthProvider } from "@better-auth/oauth-provider";
import { betterAuth } from "better-auth";
import { memoryAdapter } from "better-auth/adapters/memory";
import { getAuthTables } from "better-auth/db";
import { nextCookies } from "better-auth/next-js";
import { jwt } from "better-auth/plugins";
import { fedcmButton } from "fedcm-button/better-auth";

const plugins = [jwt(), oauthProvider({ loginPage: "/sign-in", consentPage: "/consent" }), nextCookies()];
plugins.push(fedcmButton({ brand: { name: "Example" }, clients: ["shop"], loginUrl: "/sign-in" }));

// Next.js loads this file once for routes and once for pages.
globalThis.tables ??= {
  ...Object.fromEntries(Object.values(getAuthTables({ plugins })).map(({ modelName }) => [modelName, []])),
  oauthClient: [{ id: "1", clientId: "shop", clientSecret: "unused", redirectUris: [`${process.env.SITE}/callback`] }],
};

export const auth = betterAuth({
  baseURL: process.env.PROVIDER,
  secret: "a secret of the tests, with 32 characters or more",
  database: memoryAdapter(globalThis.tables),
  emailAndPassword: { enabled: true },
  plugins,
});
