// A provider and a site on loopback, made of the built package. To a browser they are two sites.
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { createServer as createSecureServer } from "node:https";
import { createButtonHandler, createFedcmHandler, loginStatusHeaders, toNodeHandler } from "fedcm-button/server";
import { ADA, GRACE } from "./config.js";
import { listenOnNewPort } from "./ports.js";

const fromRoot = (path) => readFile(new URL(`../../${path}`, import.meta.url));

/** Starts a server that stops with the test. Any other host than localhost and 127.0.0.1 gets HTTPS, self-signed. */
export async function listen(t, listener, host = "127.0.0.1") {
  const secure = !/^(localhost|127\.0\.0\.1)$/.test(host);
  const { key, cert } = secure ? (await import("./tls.js")).TLS : {};
  const server = secure ? createSecureServer({ key, cert }, listener) : createServer(listener);
  const port = await listenOnNewPort(server);
  const stop = () => server.close().closeAllConnections();
  t.after(stop);
  return { server, port, origin: `${secure ? "https" : "http"}://${host}:${port}`, stop };
}

/** Real-looking hosts. The browsers that are given them find them on loopback. */
export const ONE_SITE = { provider: "login.example.com", site: "app.example.com", otherSite: "blog.example.com" };
export const TWO_SITES = { provider: "login.example.com", site: "shop.example.org", otherSite: "blog.example.net" };

export const htmlResponse = (body, headers) =>
  new Response(`<!doctype html><meta charset="utf-8">${body}`, {
    headers: { "Content-Type": "text/html", ...headers },
  });

export const sessionIds = (cookie) => /session=([\w.]+)/.exec(cookie ?? "")?.[1].split(".") ?? [];

/** The provider's own pages and files. `/login?as=ada.grace` logs in; the cookie is the whole session. */
export async function providerPages(request) {
  const { pathname, searchParams } = new URL(request.url);
  const file = async (path, type) => new Response(await fromRoot(path), { headers: { "Content-Type": type } });
  const call = (code) => `<script type="module">import * as login from "/dist/login.js"; ${code}</script>`;
  const cookie = (value) => ({ "Set-Cookie": `session=${value}; SameSite=None; Secure; Path=/` });

  if (pathname.startsWith("/dist/")) return file(pathname, "text/javascript");
  if (pathname === "/logo.svg") return file("demo/assets/logo.svg", "image/svg+xml");
  if (/^\/(ada|grace|icon)\.png$/.test(pathname)) return file(`demo/assets${pathname}`, "image/png");
  if (pathname === "/blank") return htmlResponse("");
  if (pathname === "/logout") return htmlResponse("", { ...cookie(""), ...loginStatusHeaders("logged-out") });
  if (pathname === "/expire") return htmlResponse("", cookie(""));
  if (pathname === "/continue") {
    return htmlResponse(
      `<button id="allow">Allow</button>${call(`allow.onclick = async () => (allow.textContent = await login.resolveContinuation("continued", { clientId: new URLSearchParams(location.search).get("for") ?? "shop" })); allow.className = "ready"`)}`,
    );
  }
  if (pathname !== "/login") return undefined;
  if (searchParams.has("as")) {
    return htmlResponse(call("login.closeLoginPopup()"), {
      ...cookie(searchParams.get("as")),
      ...loginStatusHeaders("logged-in"),
    });
  }
  const link = (id) => `<a id="${id}" href="?${`${searchParams}&as=${id}`.replaceAll("&", "&amp;")}">${id}</a> `;
  return htmlResponse(link("ada") + link("grace"));
}

const RECORDER = `window.events = [];
for (const type of ["credential", "cancel", "error"])
  addEventListener("fedcm-" + type, (event) => events.push({ type, ...event.detail }));
window.messages = [];
addEventListener("message", (event) => messages.push(event.data));`;

/** `changes` go over the config, and may be a function of the world. Tests may replace the world's fields. */
export async function startWorld(t, changes = {}, hosts = {}) {
  const world = { requests: [], siteRequests: [], issued: [], errors: [], pages: new Map() };

  world.providerServer = await listen(
    t,
    async (request, response) => {
      const path = request.url.split("?")[0];
      // Compressing with brotli anew for each test would take a tenth of its time.
      if (!world.brotli) request.headers["accept-encoding"] = "gzip";
      world.requests.push({ path, url: request.url, headers: request.headers });
      if ((await world.intercept?.(path, response, request)) !== true) world.listener(request, response);
    },
    hosts.provider ?? "localhost",
  );
  const site = toNodeHandler(async (request) => {
    const { pathname, search } = new URL(request.url);
    world.siteRequests.push({ url: pathname + search, method: request.method, body: await request.text() });
    if (pathname === "/recorder.js") return new Response(RECORDER, { headers: { "Content-Type": "text/javascript" } });
    return world.pages.get(pathname)?.() ?? htmlResponse(pathname);
  });
  world.provider = world.providerServer.origin;
  world.site = (await listen(t, site, hosts.site)).origin;
  world.otherSite = (await listen(t, site, hosts.otherSite)).origin;

  world.accounts = [ADA, GRACE].map((account) => ({ ...account, picture: `${world.provider}/${account.id}.png` }));
  world.result = ({ account, client }) => ({ token: `${account.id}@${client.id}` });
  world.adapter = {
    accounts: (request) =>
      sessionIds(request.headers.get("cookie")).flatMap((id) => world.accounts.filter((account) => account.id === id)),
    issueToken: (request) => (world.issued.push(request), world.result(request)),
    disconnect: (request) => void (world.disconnected = request),
    onError: (error) => world.errors.push(error),
  };
  world.config = {
    configURL: `${world.provider}/fedcm.json`,
    loginUrl: `${world.provider}/login`,
    brand: { name: "Example", logo: `${world.provider}/logo.svg`, icon: `${world.provider}/icon.png` },
    popup: true,
    clients: [
      { id: "shop", origins: [world.site], initiateLoginUri: `${world.site}/start` },
      { id: "blog", origins: [world.site] },
    ],
  };
  Object.assign(world.config, typeof changes === "function" ? changes(world) : changes);

  world.mount = () => {
    const { config, adapter } = world;
    world.listener = toNodeHandler(createButtonHandler(config), createFedcmHandler(config, adapter), providerPages);
  };
  world.mount();

  /** With no attributes, the script has run before the markup after it is parsed. */
  world.script = (attributes = "async") => `<script ${attributes} src="${world.provider}/button/embed.js"></script>`;
  world.button = (attributes = "", scriptAttributes) =>
    `<fedcm-button ${attributes} client-id="shop"></fedcm-button>${world.script(scriptAttributes)}`;
  world.iframe = (query = "", attributes = 'allow="identity-credentials-get"') =>
    `<iframe src="${world.provider}/button/frame?client_id=shop${query}" title="Sign in" ${attributes} width="280" height="40" style="border:0"></iframe>`;
  /** Serves a page on the site and returns its URL. */
  world.page = (body, headers, origin = world.site) => {
    const path = `/page-${world.pages.size}`;
    const head =
      '<title>Site</title><meta name="viewport" content="width=device-width"><script src="/recorder.js"></script>';
    world.pages.set(path, () => htmlResponse(`${head}<body>${body}`, headers));
    return origin + path;
  };
  world.asked = (path) => world.requests.filter((request) => request.path.endsWith(path));
  return world;
}
