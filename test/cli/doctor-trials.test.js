// Each provider here is tried in Chromium and by the doctor, which must fail it exactly when the browser does.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { faceText, useChromium } from "../support/chromium.js";
import {
  account,
  body,
  field,
  findingsAt,
  FRAME,
  header,
  png,
  problemsIn,
  redirect,
  SCRIPT,
  startFaultyProvider,
  status,
  WELL_KNOWN,
  whenRefused,
} from "../support/faulty-provider.js";
import { eventually, present } from "../support/wait.js";
import { startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

/** Whether a logged-in visitor signs in by the dialog, sees their name, and can disconnect. */
async function worksInChromium(visitor, site, personal) {
  const { page } = visitor;
  await visitor.atProvider("/login");
  await visitor.open(visitor.world.button("", ""), {}, site);
  if (!(await page.locator("fedcm-button:defined").count())) return false;
  await visitor.click();
  const outcome = await present(async () => {
    const dialog = visitor.dialogs[0]?.dialogType;
    if (dialog === "AccountChooser") return void (await visitor.choose());
    return dialog ?? (visitor.popups.length ? "login" : (await visitor.events())[0]?.type);
  });
  if (outcome !== "credential") return false;
  if (personal) {
    const face = async () => assert.match(await visitor.inFrame().evaluate(faceText, null, { timeout: 500 }), /Pat/);
    // Giving up early is safe only where the name is not expected.
    const shown = await eventually(face, personal === "expected" ? undefined : 1500).then(
      () => true,
      () => false,
    );
    if (!shown) return false;
  }
  return page.$eval("fedcm-button", (button) =>
    button.disconnect("pat").then(
      () => true,
      () => false,
    ),
  );
}

const rewrite = (from, to) => (reply) => (reply.body = reply.body.replace(from, to));
/** What Cloudflare's Rocket Loader makes of a script's start tag. */
const DEFERRED = '<script type="5f2c-text/javascript"';

const CORP = "Cross-Origin-Resource-Policy";
const all =
  (...alters) =>
  (reply) =>
    alters.forEach((alter) => alter(reply));
const sniffable = header("x-content-type-options");
const noCors = all(header("Access-Control-Allow-Origin"), header("Access-Control-Allow-Credentials"));
const plainRefusal = whenRefused((reply) => Object.assign(reply, { headers: {}, body: "Unauthorized" }));
const moved =
  (path) =>
  (reply, { url }) =>
    !url.includes("moved") && redirect(`${path}?moved&${url.split("?")[1]}`)(reply);
const [WORKS, FAILS] = [true, false];

// prettier-ignore
const TRIALS = [
  [WORKS, "nothing wrong", FRAME, () => {}],
  [WORKS, "a relative accounts_endpoint", WELL_KNOWN, field("accounts_endpoint", "/accounts")],
  [WORKS, "only relative provider_urls", WELL_KNOWN, body({ provider_urls: ["/fedcm.json"] })],
  [WORKS, "right endpoints and wrong provider_urls", WELL_KNOWN, field("provider_urls", ["/a.json", "/b.json"])],
  [WORKS, "right endpoints and no provider_urls", WELL_KNOWN, field("provider_urls", undefined)],
  [WORKS, "one endpoint, and that wrong", WELL_KNOWN, all(field("login_url"), field("accounts_endpoint", "/x"))],
  [FAILS, "both endpoints, one wrong", WELL_KNOWN, field("login_url", "/x")],
  [FAILS, "only two provider_urls", WELL_KNOWN, body({ provider_urls: ["/fedcm.json", "/b.json"] })],
  [WORKS, "a redirect", WELL_KNOWN, moved(WELL_KNOWN)],
  [FAILS, "a 404", WELL_KNOWN, status(404)],
  [WORKS, "a 404, on one site", WELL_KNOWN, status(404), { oneSite: true }],
  [FAILS, "a wrong type", WELL_KNOWN, header("Content-Type", "text/plain")],
  [FAILS, "a same-origin resource policy", WELL_KNOWN, header(CORP, "same-origin")],
  [FAILS, "a same-origin resource policy", "/fedcm.json", header(CORP, "same-origin")],
  [WORKS, "a same-site resource policy, on localhost", "/fedcm.json", header(CORP, "same-site")],
  [FAILS, "a comment", "/fedcm.json", (reply) => (reply.body = `/* a */${JSON.stringify(reply.body)}`)],
  [WORKS, "client metadata on another origin", "/fedcm.json", field("client_metadata_endpoint", "http://127.0.0.1:1/")],
  [FAILS, "disconnect on another origin", "/fedcm.json", field("disconnect_endpoint", "http://127.0.0.1:1/")],
  [WORKS, "a small icon", "/icon.png", body(png(16, 8))],
  [WORKS, "a 404", "/icon.png", status(404)],
  [WORKS, "a 500", "/metadata", status(500)],
  [FAILS, "a same-origin resource policy", "/accounts", header(CORP, "same-origin")],
  [FAILS, "a same-site resource policy", "/accounts", header(CORP, "same-site")],
  [WORKS, "a same-site resource policy, on one site", "/accounts", header(CORP, "same-site"), { oneSite: true }],
  [FAILS, "a same-site resource policy", SCRIPT, header("cross-origin-resource-policy", "same-site")],
  [FAILS, "a same-origin resource policy, on one site", "/fedcm.json", header(CORP, "same-origin"), { oneSite: true }],
  [WORKS, "a 500 when signed out", "/accounts", whenRefused(status(500))],
  [WORKS, "a redirect when signed out", "/accounts", whenRefused(redirect("/login"))],
  [WORKS, "no approved client", "/accounts", account({ approved_clients: [] })],
  [WORKS, "a blank name beside an email", "/accounts", account({ name: " " })],
  [FAILS, "a blank name alone", "/accounts", account({ name: " ", email: undefined })],
  [FAILS, "a number as the id", "/accounts", account({ id: 7 })],
  [WORKS, "a same-origin resource policy", "/token", header(CORP, "same-origin")],
  [FAILS, "no CORS", "/token", noCors],
  [WORKS, "no CORS on refusals", "/token", whenRefused(noCors), { issueToken: true }],
  [FAILS, "no CORS on tokens", "/token", (reply) => reply.body.token && noCors(reply), { issueToken: true }],
  [WORKS, "refusals in plain text", "/token", plainRefusal],
  [WORKS, "a 500 when signed out", "/token", whenRefused(status(500))],
  [FAILS, "a wrong type", "/token", header("Content-Type", "text/html")],
  [FAILS, "no CORS", "/disconnect", noCors],
  [WORKS, "only Chrome 116's status header", "/login", all(header("Set-Login"), header("IdP-SignIn-Status", "action=signin"))],
  [WORKS, "a wrong type that may be sniffed", SCRIPT, all(sniffable, header("content-type", "text/plain"))],
  [FAILS, "a wrong type", SCRIPT, header("content-type", "text/plain")],
  [FAILS, "a same-origin resource policy", SCRIPT, header("cross-origin-resource-policy", "same-origin")],
  [WORKS, "a redirect", SCRIPT, moved(SCRIPT)],
  [WORKS, "X-Frame-Options", FRAME, header("X-Frame-Options", "DENY")],
  [WORKS, "a same-origin resource policy", FRAME, header("cross-origin-resource-policy", "same-origin")],
  [WORKS, "no type", FRAME, all(sniffable, header("content-type"))],
  [WORKS, "scripts deferred, but for those that opt out", FRAME, rewrite(/<script(?! data-cfasync="false")/g, DEFERRED)],
  [FAILS, "every script deferred", FRAME, rewrite(/<script/g, DEFERRED)],
  [FAILS, "a script minified again", FRAME, rewrite(/<\/script>$/, ";$&")],
  [WORKS, "a script added", FRAME, rewrite(/$/, '<script src="/beacon.js"></script>')],
  [FAILS, "FedCM turned off", FRAME, header("permissions-policy", "identity-credentials-get=()")],
];

for (const [works, name, path, alter, { oneSite, ...flags } = {}] of TRIALS) {
  test(`${path} with ${name} ${works ? "works" : "fails"}`, async (t) => {
    const world = await startWorld(t);
    const site = oneSite ? world.site.replace("127.0.0.1", "localhost") : world.site;
    world.provider = await startFaultyProvider(t, site, path, alter);
    const problems = problemsIn(await findingsAt(world.provider, site, flags));
    const personal = path === FRAME && (works ? "expected" : "unlikely");
    const chromium = await worksInChromium(await start.visitor(t, world), site, personal);
    const doctor = !problems.some((problem) => problem.startsWith("fail"));
    assert.deepEqual({ chromium, doctor }, { chromium: works, doctor: works }, `${chromium} ${problems}`);
  });
}

for (const [host, works] of [
  ["my-shop.localhost", true],
  ["my_shop.localhost", false],
]) {
  test(`a site at ${host} ${works ? "works" : "fails"}, and the config's check agrees`, async (t) => {
    const world = await startWorld(t);
    const warn = t.mock.method(console, "warn", () => {});
    const site = world.site.replace("127.0.0.1", host);
    world.provider = await startFaultyProvider(t, site);
    const problems = problemsIn(await findingsAt(world.provider, site));
    const chromium = await worksInChromium(await start.visitor(t, world), site, works ? "expected" : "unlikely");
    assert.deepEqual(
      { chromium, doctor: !problems.includes("fail frame.site-host"), config: !warn.mock.callCount() },
      { chromium: works, doctor: works, config: works },
    );
  });
}
