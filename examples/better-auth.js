// npm run example:better-auth
// The login page is filled in. The SQL database is in memory, so each start begins anew.
import { createServer } from "node:http";
import { oauthProvider } from "@better-auth/oauth-provider";
import { betterAuth } from "better-auth";
import { getMigrations } from "better-auth/db/migration";
import { toNodeHandler } from "better-auth/node";
import { jwt } from "better-auth/plugins";
import { fedcmButton } from "fedcm-button/better-auth";
import { SqliteDialect } from "kysely";
import Database from "libsql";
import { PROVIDER, SITE, startSite } from "./site.js";

const options = {
  baseURL: PROVIDER.origin,
  secret: crypto.randomUUID(),
  database: { type: "sqlite", dialect: new SqliteDialect({ database: new Database(":memory:") }) },
  emailAndPassword: { enabled: true },
  plugins: [
    jwt(),
    oauthProvider({ loginPage: "/sign-in", consentPage: "/consent" }),
    fedcmButton({ brand: { name: "Example" }, clients: (client) => client.name === "Shop", loginUrl: "/sign-in" }),
  ],
};
await (await getMigrations(options)).runMigrations();
const auth = betterAuth(options);

// One user, who registers one client. The library lets only a native client come back to loopback.
const ada = { name: "Ada Lovelace", email: "ada@example.com", password: "analytical engine" };
const { headers } = await auth.api.signUpEmail({ body: ada, returnHeaders: true });
const client = await auth.api.createOAuthClient({
  headers: { Cookie: headers.getSetCookie()[0].split(";")[0] },
  body: { client_name: "Shop", application_type: "native", redirect_uris: [`${SITE.origin}/callback`] },
});

/** A form that posts its fields to the library, and goes on to `next` with the query that it came with. */
const form = (path, next, fields) => `<form>${fields}</form><p></p><script>
  document.forms[0].onsubmit = async (event) => {
    event.preventDefault();
    // Within an ordinary login, the library signs the query and wants it back.
    const oauth_query = location.search.includes("sig=") ? location.search.slice(1) : undefined;
    const body = JSON.stringify({ ...Object.fromEntries(new FormData(event.target)), accept: true, oauth_query });
    const response = await fetch("/api/auth${path}", { method: "POST", headers: { "Content-Type": "application/json" }, body });
    const { url, message } = await response.json();
    if (response.ok) location.href = url ?? "${next}" + location.search;
    else document.querySelector("p").textContent = message;
  };</script>`;

const PAGES = {
  "/sign-in": form(
    "/sign-in/email",
    "/signed-in",
    `<label>Email <input name="email" value="${ada.email}"></label><br>
    <label>Password <input name="password" type="password" value="${ada.password}"></label><br><button>Log in</button>`,
  ),
  "/signed-in": '<p>You are logged in.</p><script src="/api/auth/button/login.js"></script>',
  "/consent": form("/oauth2/consent", "/", "<button>Share my name and email with Shop</button>"),
  "/sign-out": form("/sign-out", "/sign-in", "<button>Log out</button>"),
};

const handleAuth = toNodeHandler(auth);
createServer((request, response) => {
  const page = PAGES[request.url.split("?")[0]];
  // All else goes to the library, /.well-known/web-identity included.
  if (!page) return handleAuth(request, response);
  response.writeHead(200, { "Content-Type": "text/html" }).end(`<!doctype html><title>Example</title>${page}`);
}).listen(PROVIDER.port, "127.0.0.1", () => {
  console.log(`The login page is filled in. Log out at ${PROVIDER.origin}/sign-out`);
  startSite({ issuer: `${PROVIDER.origin}/api/auth`, clientId: client.client_id, clientSecret: client.client_secret });
});
