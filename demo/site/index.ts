import type { RequestListener } from "node:http";
import { getRequestListener } from "@hono/node-server";
import type { Registration } from "../demo.js";
import { createApp } from "../web.js";
import { playgroundPage } from "./playground.js";
import { newNonce, sessionOf } from "./sessions.js";
import { addSignIn } from "./sign-in.js";

export async function createSite(registration: Registration, scriptUrl: () => string): Promise<RequestListener> {
  const app = await createApp(new URL("browser/playground.ts", import.meta.url));
  addSignIn(app, registration);

  app.get("/", (c) => {
    const session = sessionOf(c);
    const query = c.req.query();
    c.header("Cache-Control", "no-store");
    if ("coop" in query) c.header("Cross-Origin-Opener-Policy", "same-origin");
    return c.html(
      playgroundPage(registration, scriptUrl(), query, { visitor: session.visitor, nonce: newNonce(session) }),
    );
  });
  app.get("/privacy", (c) => c.text("This demo keeps sample data in memory until it stops."));
  app.get("/terms", (c) => c.text("This demo is under the MIT license."));

  return getRequestListener(app.fetch, { overrideGlobalObjects: false });
}
