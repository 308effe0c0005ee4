// The includes that `attach --out` writes, in real nginx, in front of an app that compresses and caches.
import assert from "node:assert/strict";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { request } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import * as hooks from "node:test";
import { gzipSync } from "node:zlib";
import { shows } from "../support/attach.js";
import { useChromium } from "../support/chromium.js";
import { cli, scratch, writeConfig } from "../support/cli.js";
import { HOSTILE, PROVIDER, sampleConfig } from "../support/config.js";
import { NEEDS_NGINX, startNginx } from "../support/nginx.js";
import { freePort } from "../support/ports.js";
import { source } from "../support/source.js";
import { listen } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

const PAGE = '<!doctype html><head><title>App</title></head><a id="sso" href="/start">Sign in</a>';
const TAG = /<script (nonce="[^"]*")? async src="([^"]+)"><\/script><\/head>/;

async function startApp(t) {
  const app = { requests: [], headers: {} };
  const { origin, stop } = await listen(t, ({ url, headers }, response) => {
    app.requests.push({ url, headers });
    const common = {
      "Content-Type": "text/html",
      ETag: '"1"',
      "X-Powered-By": "App",
      "Set-Cookie": ["a=1", "b=2"],
      ...app.headers,
    };
    if (app.onlyPath && !url.startsWith(app.onlyPath)) return response.writeHead(404).end();
    if (headers["if-none-match"] || headers["if-modified-since"]) return response.writeHead(304, common).end();
    if (!headers["accept-encoding"]) return response.writeHead(app.status ?? 200, common).end(PAGE);
    response.writeHead(200, { ...common, "Content-Encoding": "gzip" }).end(gzipSync(PAGE));
  });
  return Object.assign(app, { origin, stop });
}

/** The operator's lines go in the `http`, `server` and `location` blocks. Without `isAttached` there are no includes. */
async function proxy(t, app, options = {}) {
  const {
    http = "",
    server = "",
    location = "",
    prefix = "/",
    passedAs = prefix === "/" ? "" : "/",
    isAttached = true,
    args,
    config = sampleConfig(),
  } = options;
  const [folder, port] = [await scratch(t), options.port ?? (await freePort())];
  const rule = ["--path", options.path ?? "/signin", "--selector", "#sso", ...(args ?? ["--upstream", app.origin])];
  // nginx's second address follows from it, and several of these run at once.
  const ownURL = !options.port && { configURL: `${PROVIDER}/${port}.json` };
  const configPath = await writeConfig(folder, { ...config, ...ownURL });
  const { code, stdout, stderr } = await cli(
    "attach",
    "--config",
    configPath,
    "--client-id",
    config.clients[0].id,
    ...rule,
    "--out",
    join(folder, "o;u t"),
  );
  assert.equal(code, 0, stderr);
  const printed = (name) =>
    (isAttached && new RegExp(`(upstream .*\n)?.*include ".*/${name}.conf";`).exec(stdout)?.[0]) || "";
  await startNginx(
    t,
    port,
    `${server} ${printed("server")} location ${prefix} { ${printed("location")} ${location} proxy_pass ${app.origin}${passedAs}; }`,
    `${http} ${printed("http").replace("HOST:PORT", new URL(app.origin).host)}`,
  );
  app.requests.length = 0;
  return Object.assign(
    async (path, headers, method = "GET") => {
      const [response] = await once(request({ host: "127.0.0.1", port, path, method, headers }).end(), "response");
      const { date, ...rest } = response.headers;
      return {
        status: response.statusCode,
        headers: rest,
        body: (await buffer(response)).toString("latin1"),
        hasDate: !!date,
      };
    },
    { configPath },
  );
}

const BROWSER = { Host: "app.example", "Accept-Encoding": "gzip, zstd", Cookie: "s=1" };
const CACHED = { ...BROWSER, "If-None-Match": '"1"', "If-Modified-Since": "Thu, 01 Jan 2026 00:00:00 GMT" };
const HEADER_LINES = `add_header X-Frame-Options DENY always; proxy_hide_header X-Powered-By;
  proxy_set_header Host $host; proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;`;

for (const block of ["http", "server", "location"]) {
  test(
    `only the login page changes, and the header lines of the ${block} block still apply`,
    NEEDS_NGINX,
    async (t) => {
      const app = await startApp(t);
      app.headers["Content-Security-Policy"] = "frame-ancestors 'self'";
      const [plain, attached] = [
        await proxy(t, app, { [block]: HEADER_LINES, isAttached: false }),
        await proxy(t, app, { [block]: HEADER_LINES }),
      ];
      const exchange = async (get, ...args) => ({ answer: await get(...args), request: app.requests.pop() });
      for (const args of [
        ["/", BROWSER],
        ["/", {}],
        ["/signin/help", CACHED],
        ["/other?next=/signin", BROWSER],
        ["/signin", BROWSER, "POST"],
        ["/signin", { ...BROWSER, Upgrade: "websocket" }],
      ]) {
        assert.deepEqual(await exchange(attached, ...args), await exchange(plain, ...args), args[0]);
      }

      for (const path of ["/signin", "/signin/?next=%2Fa%20b"]) {
        const own = await exchange(plain, path, { Host: "app.example", Cookie: "s=1" });
        const ours = await exchange(attached, path, CACHED);
        assert.equal(TAG.exec(ours.answer.body)[2], `${PROVIDER}/button/attach.js?client_id=shop`);
        delete own.answer.headers.etag;
        delete ours.request.headers["fedcm-untouched"];
        assert.deepEqual({ ...ours, answer: { ...ours.answer, body: ours.answer.body.replace(TAG, "</head>") } }, own);
      }
    },
  );
}

test("the location's access rules guard the login page as before", NEEDS_NGINX, async (t) => {
  const app = await startApp(t);
  const users = join(await scratch(t), "users");
  await writeFile(users, "ada:{PLAIN}secret\n");
  const password = `auth_basic App; auth_basic_user_file ${users};`;
  const ada = { Authorization: `Basic ${btoa("ada:secret")}` };
  for (const [lines, headers, status] of [
    [{ location: "deny all;" }, {}, 403],
    [{ location: password }, {}, 401],
    [{ server: "location = /no { return 401; }", location: "auth_request /no;" }, {}, 401],
    [{ http: "auth_request /yes;", server: "location = /yes { return 204; }" }, {}, 200],
    [{ http: "deny all;", location: `allow 127.0.0.1; ${password}` }, ada, 200],
  ]) {
    const answer = await (await proxy(t, app, lines))("/signin", headers);
    assert.deepEqual(
      [answer.status, TAG.test(answer.body), app.requests.length],
      [status, status === 200, +(status === 200)],
    );
  }
});

const SCRIPTS = `${PROVIDER}/button/attach.js ${PROVIDER}/button/embed.js`;
const POLICIES = [
  [undefined, undefined],
  ["frame-ancestors 'none'; style-src 'nonce-style'", "frame-ancestors 'none'; style-src 'nonce-style'"],
  ["script-src 'self'", `script-src 'self' ${SCRIPTS}`],
  ["script-src-attr 'none'; Script-Src 'none'", `script-src-attr 'none'; Script-Src ${SCRIPTS}`],
  [
    "style-src 'nonce-no';script-src 'strict-dynamic' 'nonce-a+/b=='",
    `style-src 'nonce-no';script-src 'strict-dynamic' 'nonce-a+/b==' ${SCRIPTS}`,
    "a+/b==",
  ],
  [
    "script-src 'nonce-no'; script-src-elem 'nonce-yes'",
    `script-src 'nonce-no'; script-src-elem 'nonce-yes' ${SCRIPTS}`,
    "yes",
  ],
  [
    "child-src blob:; connect-src 'none'; report-uri /r?a=$1",
    `child-src blob:; frame-src blob: ${PROVIDER}; connect-src ${PROVIDER}; report-uri /r?a=$1`,
  ],
  ["frame-ancestors 'self', frame-src 'none'", `frame-ancestors 'self', frame-src ${PROVIDER}`],
  [
    "default-src 'none'; form-action 'self'",
    `default-src 'none'; img-src ${PROVIDER}; connect-src ${PROVIDER}; frame-src ${PROVIDER}; script-src-elem ${SCRIPTS}; form-action 'self'`,
  ],
];

test(
  "the policy gains the button's sources and loses nothing, and the tag gets the scripts' nonce",
  NEEDS_NGINX,
  async (t) => {
    const app = await startApp(t);
    const get = await proxy(t, app);
    for (app.status of [200, 401]) {
      for (const [own, expected, nonce] of POLICIES) {
        app.headers = own && { "Content-Security-Policy": own };
        const { status, headers, body } = await get("/signin");
        assert.deepEqual(
          [status, headers["content-security-policy"], TAG.exec(body)[1]],
          [app.status, expected, nonce && `nonce="${nonce}"`],
        );
      }
    }
  },
);

test("a client id and a path stay text", NEEDS_NGINX, async (t) => {
  const app = await startApp(t);
  const config = sampleConfig({ clients: [{ id: `${HOSTILE} NONCE`, origins: ["https://odd.example"] }] });
  const get = await proxy(t, app, { config, path: `/a.b/$host;'(x|y)+[é] "{}` });
  const [, , url] = TAG.exec((await get("/a.b/$host;'(x|y)+[%C3%A9]%20%22%7B%7D")).body);
  assert.equal(new URL(url).searchParams.get("client_id"), config.clients[0].id);
  assert.doesNotMatch((await get("/aXb/$host;'(x|y)+[%C3%A9]%20%22%7B%7D")).body, TAG);
});

test("the block on loopback fetches nothing but the login page", NEEDS_NGINX, async (t) => {
  const [app, address] = [await startApp(t), `127.0.0.1:${await freePort()}`];
  await proxy(t, app, { args: ["--upstream", app.origin, "--listen", address] });
  for (const path of ["/admin", "/signin"]) await fetch(`http://${address}${path}`);
  assert.deepEqual(
    app.requests.map(({ url }) => url),
    ["/signin"],
  );
});

test("forty apps fit in one nginx, with its default table sizes", NEEDS_NGINX, async (t) => {
  const { nginxFiles } = await source("src/cli/attach/nginx.ts");
  const [app, port] = [await startApp(t), await freePort()];
  const additions = Object.fromEntries(
    ["script-src-elem", "frame-src", "connect-src", "img-src"].map((each) => [each, [PROVIDER]]),
  );
  const all = Array.from({ length: 40 }, (_, index) =>
    nginxFiles({
      key: `${port} ${index}`,
      path: `/${index}/in`,
      scriptUrl: `/${index}.js`,
      additions,
      upstream: new URL(app.origin),
    }),
  );
  const locations = all.map(
    (files, index) => `location /${index}/ { ${files["location.conf"]} proxy_pass ${app.origin}; }`,
  );
  await startNginx(t, port, locations.join("\n"), all.map((files) => files["http.conf"]).join("\n"));
  for (const index of all.keys())
    assert.equal(TAG.exec(await (await fetch(`http://127.0.0.1:${port}/${index}/in`)).text())[2], `/${index}.js`);
});

test("with a wrong --upstream, the login page still comes, without the tag", NEEDS_NGINX, async (t) => {
  const app = await startApp(t);
  const get = await proxy(t, app, { args: ["--upstream", `http://127.0.0.1:${await freePort()}`] });
  assert.deepEqual(
    [(await get("/signin?next=%2Fa")).body, app.requests.map(({ url }) => url)],
    [PAGE, ["/signin?next=%2Fa"]],
  );
  app.stop();
  assert.equal((await get("/signin")).status, 502);
});

test(
  "without --location for a stripped prefix, the login page still comes, without the tag",
  NEEDS_NGINX,
  async (t) => {
    const app = Object.assign(await startApp(t), { onlyPath: "/signin" });
    const get = await proxy(t, app, { prefix: "/git/", path: "/git/signin", args: ["--upstream", `${app.origin}/`] });
    assert.equal((await get("/git/signin")).body, PAGE);
  },
);

test("with nginx's own address as --upstream, the app is asked once, and there is one tag", NEEDS_NGINX, async (t) => {
  const [app, port] = [await startApp(t), await freePort()];
  const config = sampleConfig({ configURL: `${PROVIDER}/${port}.json` });
  const get = await proxy(t, app, { port, config, args: ["--upstream", `http://127.0.0.1:${port}`] });
  assert.deepEqual([(await get("/signin")).body.split("attach.js").length - 1, app.requests.length], [1, 1]);
});

test("the app is asked for the path that the location would have asked for", NEEDS_NGINX, async (t) => {
  const app = await startApp(t);
  const under = (prefix, path, passedAs, ...more) => ({
    ...{ prefix, path, passedAs },
    args: ["--upstream", app.origin + passedAs, ...more],
  });
  for (const [options, expected] of [
    [{ path: "/signin", args: [] }, "/signin"],
    [under("/", "/signin", "", "--listen", `127.0.0.1:${await freePort()}`), "/signin"],
    [under("/", "/signin", "/app/"), "/app/signin"],
    [under("/git/", "/git/signin", "/git/"), "/git/signin"],
    [under("/git/", "/git/signin/", "/", "--location", "/git/"), "/signin/"],
    [under("/git/", "/git/", "/", "--location", "/git/"), "/"],
    [under("/gït/", "/g%C3%AFt/s%C3%AF", "/app/", "--location", "/gït/"), "/app/s%C3%AF"],
  ]) {
    assert.match((await (await proxy(t, app, options))(`${options.path}?a=1`)).body, TAG);
    assert.equal(app.requests[0].url, `${expected}?a=1`);
    if (options.args.length) assert.equal(app.requests[0].headers.host, new URL(app.origin).host);
  }
});

test("a redirect and a cookie of the login page are rewritten once, as before", NEEDS_NGINX, async (t) => {
  const app = await startApp(t);
  Object.assign(app, { status: 302, headers: { Location: `${app.origin}/start`, "Set-Cookie": "a=1; Path=/" } });
  const args = ["--upstream", `${app.origin}/`, "--location", "/git/"];
  for (const location of ["", `proxy_redirect ${app.origin}/ /git/;`]) {
    const http = "absolute_redirect off; proxy_cookie_path / /git/;";
    const get = await proxy(t, app, { http, location, prefix: "/git/", path: "/git/signin", args });
    const { headers } = await get("/git/signin");
    assert.deepEqual([headers.location, headers["set-cookie"]], ["/git/start", ["a=1; Path=/git/"]]);
  }
});

for (const [name, policy, more] of [
  ["a nonce and 'strict-dynamic'", "default-src 'none'; script-src 'nonce-abc' 'strict-dynamic'", []],
  ["script-src 'self', with the provider's scripts", "default-src 'none'; script-src 'self'", []],
  ["script-src 'self', with the app's own copies", "default-src 'none'; script-src 'self'", ["--static"]],
]) {
  test(`in a browser, the dialog and the name work under ${name}`, NEEDS_NGINX, async (t) => {
    const [app, port] = [await startApp(t), await freePort()];
    const origin = `http://127.0.0.1:${port}`;
    const { world, visitor } = await start(t, {
      clients: [{ id: "shop", origins: [origin], attach: { path: "/signin", selector: "#sso" } }],
    });
    app.headers["Content-Security-Policy"] = policy;
    await proxy(t, app, { port, config: world.config, args: ["--upstream", app.origin, ...more] });
    await visitor.logIn();
    await visitor.page.goto(`${origin}/signin`);
    await shows(visitor, "ours");
    await visitor.click();
    await visitor.choose();
    await visitor.reaches(`${origin}/start`);
    await visitor.page.goto(`${origin}/signin`);
    await visitor.sees(/^Continue as Ada/);
    assert.equal(world.asked(".js").length > 0, !more.length);
    assert.deepEqual(
      visitor.logs.filter((line) => /Content.Security.Policy/.test(line)),
      [],
    );
  });
}

test("the doctor notices if nginx has dropped the second of two policy headers", NEEDS_NGINX, async (t) => {
  const [app, port] = [await startApp(t), await freePort()];
  const { world } = await start(t, {
    clients: [{ id: "shop", origins: [`http://127.0.0.1:${port}`], attach: { path: "/signin", selector: "#sso" } }],
  });
  app.headers["Content-Security-Policy"] = ["object-src 'none'", "base-uri 'none'"];
  const get = await proxy(t, app, { port, config: world.config });
  const isKept = (await get("/signin")).headers["content-security-policy"].includes("base-uri");
  const { stdout } = await cli("doctor", "--config", get.configPath);
  assert.equal(/FAIL +page\.policy-kept/.test(stdout), !isKept, stdout);
});
