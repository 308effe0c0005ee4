import type { RequestListener } from "node:http";
import { getRequestListener } from "@hono/node-server";
import type { Context } from "hono";
import { html } from "hono/html";
import type { Registration, Site } from "../registration.js";
import { createApp, type Markup } from "../web.js";
import { firstViewPage, noClickPage, otherDomainPage } from "./bridged-pages.js";
import { SETTINGS_KEY } from "./browser/settings-key.js";
import { card } from "./card.js";
import { addCodeFlow } from "./code-flow.js";
import { playgroundPage } from "./playground.js";
import { Sessions, type Visitor } from "./sessions.js";
import { addTokenRoutes } from "./tokens.js";

export async function createSite(registration: Registration, scriptUrl: () => string): Promise<RequestListener> {
  const { sites } = registration;
  const textPage = (title: string, text: string): Markup => card(registration, title, html`<p>${text}</p>`);
  const app = await createApp(new URL("browser/playground.ts", import.meta.url), ({ title, message }) =>
    textPage(title, message),
  );

  function addSite(site: Site, render: (visitor: Visitor | undefined, c: Context) => Markup): Sessions {
    const sessions = new Sessions(site.clientId);
    addCodeFlow(app, registration, site, sessions);
    app.get(site.path || "/", (c) => {
      // Under another name the site would not be the registered origin.
      const { origin, pathname, search } = new URL(c.req.url);
      if (origin !== site.origin) return c.redirect(site.origin + pathname + search);
      c.header("Cache-Control", "no-store");
      return c.html(render(sessions.of(c).visitor, c));
    });
    return sessions;
  }

  addSite(sites.firstView, (visitor) => firstViewPage(registration, visitor));
  addSite(sites.otherDomain, (visitor) => otherDomainPage(registration, visitor));
  addSite(sites.noClick, (visitor) => noClickPage(registration, visitor));
  const sessions = addSite(sites.playground, (visitor, c) => {
    if ("coop" in c.req.query()) c.header("Cross-Origin-Opener-Policy", "same-origin");
    return playgroundPage(registration, scriptUrl(), c.req.query(), visitor);
  });
  addTokenRoutes(app, registration, sessions);

  // Each tab has settings of its own, so only a script can say which to go back to.
  app.get("/back", (c) =>
    c.html(
      html`<!doctype html>
        <meta name="color-scheme" content="light dark" />
        <script>
          location.replace("/" + (sessionStorage.getItem("${SETTINGS_KEY}") ?? ""));
        </script>`,
    ),
  );
  app.get("/privacy", (c) => c.html(textPage("Privacy", "This demo keeps sample data in memory until it stops.")));
  app.get("/terms", (c) => c.html(textPage("Terms", "This demo is under the MIT license.")));

  return getRequestListener(app.fetch, { overrideGlobalObjects: false });
}
