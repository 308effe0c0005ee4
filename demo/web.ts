// What the demo's two servers share: page layout, error pages, assets and bundling.
import { readdir, readFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import type { HttpBindings } from "@hono/node-server";
import { Hono, type Context } from "hono";
import { csrf } from "hono/csrf";
import { html } from "hono/html";
import { HTTPException } from "hono/http-exception";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import { getMimeType } from "hono/utils/mime";
import { build, type Rolldown } from "vite";

export type App = Hono<{ Bindings: HttpBindings }>;
export type Markup = ReturnType<typeof html>;

/** A route throws one to tell the visitor why it cannot go on. */
export class Notice extends Error {
  constructor(
    readonly status: ContentfulStatusCode,
    text: string,
    readonly title = "That did not work",
  ) {
    super(text);
  }
}

export const OLD_PAGE = new Notice(
  400,
  "It belongs to a sign-in that has ended, or to an earlier run of the demo.",
  "This page is old",
);

export const wantsJson = (c: Context): boolean => c.req.header("accept") === "application/json";

function noticeOf(error: Error): Notice {
  if (error instanceof Notice) return error;
  const status = error instanceof HTTPException ? error.status : 500;
  return new Notice(status, error.message || "The request was refused.");
}

async function bundle(entry: URL): Promise<string> {
  const rolldownOptions = { input: fileURLToPath(entry) };
  const result = await build({ configFile: false, logLevel: "warn", build: { write: false, rolldownOptions } });
  return (result as Rolldown.RolldownOutput).output[0].code;
}

/** An app that serves the assets and, as /script.js, the bundle of `script`. Every failure ends at `noticePage`. */
export async function createApp(script: URL, noticePage: (notice: Notice) => Markup): Promise<App> {
  const app: App = new Hono();
  const tell = (c: Context, notice: Notice): Response | Promise<Response> =>
    wantsJson(c) ? c.json({ error: notice.message }, notice.status) : c.html(noticePage(notice), notice.status);
  app.onError((error, c) => tell(c, noticeOf(error)));
  app.notFound((c) => tell(c, new Notice(404, "The demo has no such page.", "Not found")));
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
