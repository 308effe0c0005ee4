// A provider that is not made of this package, with the button in front and one fault of the test's choosing.
import { createButtonHandler } from "fedcm-button/server";
import { PNG } from "pngjs";
import { minimalProvider } from "./minimal-provider.js";
import { listen } from "./world.js";
import { source } from "./source.js";

const { examine } = await source("src/cli/doctor/examine.ts");

export const COOKIE = "user=pat-secret-1234";
export const WELL_KNOWN = "/.well-known/web-identity";
export const FRAME = "/button/frame";
export const SCRIPT = "/button/embed.js";
export const CSP = "content-security-policy";
export const png = (width, height) => PNG.sync.write(new PNG({ width, height }));

/** Its answers at `faultyPath` go through `alter`. Returns its origin. */
export async function startFaultyProvider(t, site, faultyPath, alter, settings) {
  const { server, origin } = await listen(t, undefined, "localhost");
  const button = createButtonHandler({
    configURL: `${origin}/fedcm.json`,
    brand: { name: "Plain" },
    clients: [{ id: "shop", origins: [site] }],
    ...settings,
  });
  const provider = minimalProvider(origin, site, async (path, reply, request, form) => {
    const own = await button(new Request(origin + request.url));
    if (own)
      Object.assign(reply, { status: own.status, headers: Object.fromEntries(own.headers), body: await own.text() });
    if (path === "/icon.png") Object.assign(reply, { status: 200, body: png(40, 40) });
    if (path === faultyPath) await alter(reply, request, form);
  });
  server.on("request", provider);
  return origin;
}

/** The doctor's findings, without the cost of a process. */
export const findingsAt = (provider, site, changes) =>
  examine({
    configURL: new URL("/fedcm.json", provider),
    clientId: "shop",
    origin: site,
    basePath: "/button",
    cookie: COOKIE,
    timeoutMs: 10_000,
    ...changes,
  });

export const problemsIn = (findings) => [
  ...new Set(
    findings.filter(({ status }) => /fail|warn/.test(status)).map(({ status, check }) => `${status} ${check}`),
  ),
];

export const status = (code) => (reply) => (reply.status = code);
export const header = (name, value) => (reply) => (value ? (reply.headers[name] = value) : delete reply.headers[name]);
export const field = (name, value) => (reply) => (reply.body[name] = value);
export const body = (value) => (reply) => (reply.body = value);
export const redirect = (location) => (reply) => Object.assign(reply, { status: 302, headers: { Location: location } });
export const account = (changes) => (reply) => reply.body.accounts && Object.assign(reply.body.accounts[0], changes);
export const policy = (from, to) => (reply) => (reply.headers[CSP] &&= reply.headers[CSP].replace(from, to));
export const instead = (when, value) => (reply, request) =>
  when(reply, request) && Object.assign(reply, { status: 200, body: value });
export const whenRefused = (alter) => (reply) => reply.status === 401 && alter(reply);
