// npm run example:better-auth
// The SQL database is in memory, so each start begins anew.
import { createServer } from "node:http";
import { oauthProvider } from "@better-auth/oauth-provider";
import { betterAuth } from "better-auth";
import { getMigrations } from "better-auth/db/migration";
import { toNodeHandler } from "better-auth/node";
import { jwt } from "better-auth/plugins";
import { fedcmButton } from "fedcm-button/better-auth";
import { SqliteDialect } from "kysely";
import Database from "libsql";
import { sendPage } from "./page.js";
import { PROVIDER, SITE, startSite, TO_SITE } from "./site.js";

/** The library's logout page has `form-action 'self'`, with which Chromium refuses the redirect back to the site. */
const wayBackFromLogout = {
  id: "way-back-from-logout",
  async onResponse({ headers }) {
    const policy = headers.get("Content-Security-Policy");
    if (policy?.includes("form-action 'self'"))
      headers.set("Content-Security-Policy", policy.replace("form-action 'self'", `$& ${SITE.origin}`));
  },
};

const options = {
  baseURL: PROVIDER.origin,
  secret: crypto.randomUUID(),
  database: { type: "sqlite", dialect: new SqliteDialect({ database: new Database(":memory:") }) },
  emailAndPassword: { enabled: true },
  plugins: [
    jwt(),
    // By default a client's id is random, and a page from before a restart would have the wrong one.
    oauthProvider({ loginPage: "/sign-in", consentPage: "/consent", generateClientId: () => "shop" }),
    fedcmButton({ brand: { name: "Example" }, clients: ["shop"], loginUrl: "/sign-in" }),
    wayBackFromLogout,
  ],
};
await (await getMigrations(options)).runMigrations();
const auth = betterAuth(options);

// Two users, of whom one registers the client. The library lets only a native client come back to loopback.
const signUp = (name, id) =>
  auth.api.signUpEmail({ body: { name, email: `${id}@example.com`, password: `${id}-password` }, returnHeaders: true });
await signUp("Bob Taylor", "bob");
const { headers } = await signUp("Ada Lovelace", "ada");
const client = await auth.api.adminCreateOAuthClient({
  headers: { Cookie: headers.getSetCookie()[0].split(";")[0] },
  body: {
    client_name: "Shop",
    application_type: "native",
    redirect_uris: [`${SITE.origin}/callback`],
    enable_end_session: true,
    post_logout_redirect_uris: [SITE.href],
  },
});

/** A form that posts its fields to the library, and goes on to /signed-in with the query that it came with. */
const form = (path, fields) => `<p role="alert"></p><form>${fields}</form>${TO_SITE}<script>
  const say = (text) => (document.querySelector("[role=alert]").textContent = text);
  document.forms[0].onsubmit = async (event) => {
    event.preventDefault();
    // Within a site's login, the library signs the query and wants it back.
    const oauth_query = location.search.includes("sig=") ? location.search.slice(1) : undefined;
    const body = JSON.stringify({ ...Object.fromEntries(new FormData(event.target)), accept: event.submitter.name !== "deny", oauth_query });
    try {
      const response = await fetch("/api/auth${path}", { method: "POST", headers: { "Content-Type": "application/json" }, body });
      const { url, message } = await response.json();
      if (response.ok) location.replace(url ?? "/signed-in" + location.search);
      else say(message ?? "This page is old. Start again from the shop.");
    } catch {
      say("The provider cannot be reached. Check that it is running, and try again.");
    }
  };</script>`;

const LOGIN_FIELDS = `<label>Email <input name="email" value="ada@example.com"></label>
  <label>Password <input name="password" type="password" value="ada-password"></label><button>Log in</button>
  <p>Or log in as bob@example.com, with bob-password.</p>`;
const CONSENT_FIELDS = '<button>Share my name and email with Shop</button> <button name="deny">Cancel</button>';

const PAGES = {
  "/sign-in": { title: "Log in", body: form("/sign-in/email", LOGIN_FIELDS) },
  "/signed-in": {
    title: "Logged in",
    body: `<p>You can close this window.</p>${TO_SITE}<script src="/api/auth/button/login.js"></script>`,
  },
  "/consent": { title: "Allow Shop?", body: form("/oauth2/consent", CONSENT_FIELDS) },
};

const handleAuth = toNodeHandler(auth);
createServer((request, response) => {
  const page = PAGES[request.url.split("?")[0]];
  // All else goes to the library, /.well-known/web-identity included.
  if (!page) return handleAuth(request, response);
  sendPage(response, 200, page.title, page.body);
}).listen(PROVIDER.port, "127.0.0.1", () => {
  console.log("The login page is filled in for Ada, and says how to log in as Bob.");
  startSite({ issuer: `${PROVIDER.origin}/api/auth`, clientId: "shop", clientSecret: client.client_secret });
});
