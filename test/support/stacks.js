// Express, Koa and Fastify as providers run them: security headers, a logger, a session store and a body parser, all
// with their default settings, and only then the handlers. `/login?as=ID` logs in.
import { Writable } from "node:stream";
import fastifyCookie from "@fastify/cookie";
import fastifyFormbody from "@fastify/formbody";
import fastifyHelmet from "@fastify/helmet";
import fastifySession from "@fastify/session";
import { bodyParser } from "@koa/bodyparser";
import express from "express";
import expressSession from "express-session";
import Fastify from "fastify";
import { loginStatusHeaders, toFastifyHook, toKoaMiddleware, toNodeHandler } from "fedcm-button/server";
import helmet from "helmet";
import Koa from "koa";
import koaHelmet from "koa-helmet";
import koaLogger from "koa-logger";
import koaSession from "koa-session";
import morgan from "morgan";

const SECRET = "a secret that is at least 32 characters long";
const COOKIE = { sameSite: "none", secure: true };
const nowhere = () => new Writable({ write: (_chunk, _encoding, done) => done() });

function loginPage(url, session) {
  const query = new URL(url, "http://localhost").searchParams;
  const headers = { "Content-Type": "text/html", "Cross-Origin-Opener-Policy": "unsafe-none" };
  if (!query.has("as")) return { headers, body: `<a id="ada" href="?${query}&amp;as=ada">Ada</a>` };
  session.user = query.get("as");
  return {
    headers: { ...headers, ...loginStatusHeaders("logged-in") },
    body: '<script src="/button/login.js"></script>',
  };
}

/** Session stores set a Secure cookie only over HTTPS, so the stacks are as if behind a TLS proxy. */
const behindProxy = (listener) => (request, response) => {
  request.headers["x-forwarded-proto"] = "https";
  listener(request, response);
};

export const STACKS = {
  Express: (...handlers) =>
    behindProxy(
      express()
        .set("trust proxy", 1)
        .use(helmet(), morgan("combined", { stream: nowhere() }))
        .use(expressSession({ secret: SECRET, cookie: COOKIE, resave: true, saveUninitialized: true }))
        .use(express.urlencoded(), express.json())
        .use(toNodeHandler(...handlers))
        .get("/login", (request, response) => {
          const { headers, body } = loginPage(request.url, request.session);
          response.set(headers).send(body);
        }),
    ),

  Koa(...handlers) {
    const app = new Koa({ keys: [SECRET], proxy: true });
    app
      .use(koaHelmet())
      .use(koaLogger(() => {}))
      .use(koaSession(COOKIE, app))
      .use(bodyParser());
    app.use(toKoaMiddleware(...handlers)).use((ctx) => {
      if (ctx.path !== "/login") return;
      const { headers, body } = loginPage(ctx.url, ctx.session);
      ctx.body = body;
      ctx.set(headers);
    });
    return behindProxy(app.callback());
  },

  async Fastify(...handlers) {
    const app = Fastify({ logger: { stream: nowhere() }, trustProxy: true });
    await app.register(fastifyHelmet).register(fastifyCookie).register(fastifyFormbody);
    await app.register(fastifySession, { secret: SECRET, cookie: COOKIE });
    app.addHook("preHandler", toFastifyHook(...handlers));
    app.get("/login", (request, reply) => {
      const { headers, body } = loginPage(request.url, request.session);
      reply.headers(headers).send(body);
    });
    await app.ready();
    return behindProxy(app.routing);
  },
};
