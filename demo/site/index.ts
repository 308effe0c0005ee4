import type { RequestListener } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { html } from "hono/html";
import type { Registration } from "../registration.js";
import { createApp } from "../web.js";
import { firstViewPage } from "./first-view.js";
import { playgroundPage } from "./playground.js";
import { newNonce, sessionOf } from "./sessions.js";
import { addSignIn } from "./sign-in.js";

const NOTICES = {
  privacy: "This demo keeps sample data in memory until it stops.",
  terms: "This demo is under the MIT license.",
};

export async function createSite(registration: Registration, scriptUrl: () => string): Promise<RequestListener> {
  const app = await createApp(new URL("browser/playground.ts", import.meta.url));
  addSignIn(app, registration);

  app.get("/", (c) => {
    // Under another name the site would not be the registered origin.
    if (new URL(c.req.url).origin !== registration.site)
      return c.redirect(registration.site + new URL(c.req.url).search);
    const session = sessionOf(c);
    const query = c.req.query();
    c.header("Cache-Control", "no-store");
    if ("coop" in query) c.header("Cross-Origin-Opener-Policy", "same-origin");
    return c.html(
      playgroundPage(registration, scriptUrl(), query, { visitor: session.visitor, nonce: newNonce(session) }),
    );
  });
  app.get("/first-view", (c) => {
    if (new URL(c.req.url).origin !== registration.ownSite) return c.redirect(`${registration.ownSite}/first-view`);
    c.header("Cache-Control", "no-store");
    return c.html(firstViewPage(registration, sessionOf(c).visitor));
  });
  for (const [name, text] of Object.entries(NOTICES)) {
    app.get(`/${name}`, (c) =>
      c.html(
        html`<!doctype html><title>${name}</title>
          <p>${text}</p>`,
      ),
    );
  }

  return getRequestListener(app.fetch, { overrideGlobalObjects: false });
}
