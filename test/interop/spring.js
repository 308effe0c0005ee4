// Spring Boot apps, built by Maven from the folders beside this file.
import assert from "node:assert/strict";
import { cp, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { findJava, findJavac, findMaven } from "../../scripts/programs.js";
import { SECRET } from "../support/bridge.js";
import { ROOT, run } from "../support/cli.js";
import { serve } from "../support/serve.js";

const HERE = join(ROOT, "test/interop");

/** Options for a test that needs Spring. CI may not skip it. */
export const NEEDS_SPRING = {
  skip: !(findJavac() && findMaven()) && !process.env.CI && "A JDK or Maven is not installed",
};

/** `edits` change files of the folder `name`, by path. Resolves with the path of the jar. */
export async function buildSpringApp(name, edits = {}) {
  const cwd = join(HERE, ".apps", name);
  await rm(cwd, { recursive: true, force: true });
  await cp(join(HERE, name), cwd, { recursive: true });
  for (const [path, edit] of Object.entries(edits))
    await writeFile(join(cwd, path), edit(await readFile(join(cwd, path), "utf8")));
  const { code, stdout, stderr } = await run(findMaven(), ["-q", "-B", "package"], { cwd });
  assert.equal(code, 0, stdout + stderr);
  return join(cwd, "target/app.jar");
}

export function startSpringApp(t, jar, port, properties) {
  const behindProxy = {
    "server.address": "127.0.0.1",
    "server.port": port,
    "server.forward-headers-strategy": "framework",
  };
  const args = Object.entries({ ...behindProxy, ...properties }).map(([name, value]) => `--${name}=${value}`);
  return serve(t, `http://127.0.0.1:${port}/favicon.ico`, [findJava(), "-jar", jar, ...args]);
}

/** Spring refuses to start if two clients have one secret. */
const secretOf = (id) => (id === "fedcm-button" ? SECRET : `${SECRET}${id}`);

function clientProperties({ client_id, redirect_uris, post_logout_redirect_uris }) {
  const registration = {
    "client-id": client_id,
    "client-secret": `{noop}${secretOf(client_id)}`,
    "client-authentication-methods": "client_secret_basic",
    "authorization-grant-types": "authorization_code",
    "redirect-uris": redirect_uris,
    ...(post_logout_redirect_uris && { "post-logout-redirect-uris": post_logout_redirect_uris }),
    scopes: "openid,profile,email",
  };
  const prefix = `spring.security.oauth2.authorizationserver.client.${client_id}.registration`;
  return Object.entries(registration).map(([name, value]) => [`${prefix}.${name}`, value]);
}

let providerJar;

/** Spring Authorization Server, for `deploy`. With `hasProfiles`, a token customizer adds each user's name and email. */
export const spring = ({ hasProfiles = false, contextPath = "", properties } = {}) => ({
  issuerPath: contextPath,
  basePath: `${contextPath}/button`,
  logoutPath: `${contextPath}/logout`,
  buttons: { login: ["button"], logout: ["[action$=logout] button"] },
  loggedOut: /signed out/,
  secretOf,
  async start(t, port, origin, clients) {
    await startSpringApp(t, await (providerJar ??= buildSpringApp("spring-provider")), port, {
      ...Object.fromEntries(clients.flatMap(clientProperties)),
      ...(contextPath && { "server.servlet.context-path": contextPath }),
      ...properties,
      "profile-claims": hasProfiles,
    });
  },
});
