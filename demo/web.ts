// What the demo's two servers share: page layout, assets and bundling.
import { readdir, readFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import type { HttpBindings } from "@hono/node-server";
import { Hono } from "hono";
import { csrf } from "hono/csrf";
import { html } from "hono/html";
import { getMimeType } from "hono/utils/mime";
import { build, type Rolldown } from "vite";

export type App = Hono<{ Bindings: HttpBindings }>;
export type Markup = ReturnType<typeof html>;

async function bundle(entry: URL): Promise<string> {
  const rolldownOptions = { input: fileURLToPath(entry) };
  const result = await build({ configFile: false, logLevel: "warn", build: { write: false, rolldownOptions } });
  return (result as Rolldown.RolldownOutput).output[0].code;
}

/** An app that serves the assets and, as /script.js, the bundle of `script`. */
export async function createApp(script: URL): Promise<App> {
  const app: App = new Hono();
  app.use(csrf());
  const code = await bundle(script);
  app.get("/script.js", (c) => c.body(code, 200, { "Content-Type": "text/javascript; charset=utf-8" }));
  const assets = new URL("assets/", import.meta.url);
  for (const name of await readdir(assets)) {
    const bytes = new Uint8Array(await readFile(new URL(name, assets)));
    app.get(`/assets/${name}`, (c) => c.body(bytes, 200, { "Content-Type": getMimeType(name)! }));
  }
  return app;
}

export const page = (title: string, stylesheet: string, body: Markup, { hasScript = true } = {}): Markup =>
  html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title}</title>
        <link rel="icon" href="/assets/logo.svg" />
        <link rel="stylesheet" href="/assets/base.css" />
        <link rel="stylesheet" href="/assets/${stylesheet}" />
        ${hasScript && html`<script type="module" src="/script.js"></script>`}
      </head>
      <body>
        ${body}
      </body>
    </html>`;

export const options = (values: readonly string[], chosen: string | undefined): Markup[] =>
  values.map(
    (value) => html`<option value="${value}" ${value === chosen && "selected"}>${value || "default"}</option>`,
  );
