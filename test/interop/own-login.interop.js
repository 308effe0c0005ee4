// On real Keycloak, with Chrome's default cookie settings, a site on another domain gets its own control's pages, clicks
// and windows, whatever it asks the provider for. Each journey is made twice: unwrapped, and wrapped.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { SECRET } from "../support/bridge.js";
import { becomes, eventually } from "../support/wait.js";
import { chromium, logInByLink, openButton } from "./browsers.js";
import { deploy, HOSTS } from "./deployment.js";
import { ADA, GENERIC } from "./journey.js";
import { KEYCLOAK_SITES } from "./keycloak-sites.js";
import { NEEDS_KEYCLOAK, useKeycloak } from "./keycloak.js";

const { test } = hooks;
const newRealm = useKeycloak(hooks);

const CAROL = { username: "carol", firstName: "Carol", lastName: "Shaw", email: "carol@example.com" };
const LABELS = { ada: ADA, carol: "Sign in as Carol carol@example.com" };

/** Another realm, as an identity provider with the alias `upstream`. */
async function addUpstream(t, { kind, issuerOrigin, config }) {
  const credentials = [{ type: "password", value: "carol-password" }];
  const upstream = await newRealm({ users: [{ ...CAROL, enabled: true, credentials }] });
  const broker = { client_id: "broker", redirect_uris: [`${config.bridge.issuer}/broker/upstream/endpoint`] };
  await upstream.start(t, undefined, undefined, [undefined, broker]);
  const endpoints = `${upstream.issuerPath}/protocol/openid-connect`;
  await kind.admin("POST", "/identity-provider/instances", {
    alias: "upstream",
    providerId: "oidc",
    config: {
      authorizationUrl: `${issuerOrigin}${endpoints}/auth`,
      tokenUrl: `${upstream.origin}${endpoints}/token`,
      clientId: "broker",
      clientSecret: SECRET,
      clientAuthMethod: "client_secret_post",
      disableUserInfo: "true",
    },
  });
  return upstream.issuerPath;
}

/** A flow that asks for the password whenever a request wants level 2, however fresh the session is. */
async function addStepUpFlow({ admin }) {
  const flows = "/authentication/flows";
  const addStep = (flow, provider) => admin("POST", `${flows}/${flow}/executions/execution`, { provider });
  const addFlow = (flow, alias) => admin("POST", `${flows}/${flow}/executions/flow`, { alias, type: "basic-flow" });
  await admin("POST", flows, { alias: "step-up", providerId: "basic-flow", topLevel: true, builtIn: false });
  await addStep("step-up", "auth-cookie");
  await addFlow("step-up", "levels");
  await addFlow("levels", "level-2");
  await addStep("level-2", "conditional-level-of-authentication");
  await addStep("level-2", "auth-username-password-form");
  const steps = await admin("GET", `${flows}/step-up/executions`);
  for (const [index, requirement] of ["ALTERNATIVE", "ALTERNATIVE", "CONDITIONAL", "REQUIRED", "REQUIRED"].entries())
    await admin("PUT", `${flows}/step-up/executions`, { ...steps[index], requirement });
  const config = { "loa-condition-level": "2", "loa-max-age": "0" };
  await admin("POST", `/authentication/executions/${steps[3].id}/config`, { alias: "level-2", config });
}

/** Runs in a page of Keycloak's. It submits the form once, and says which it was. */
function submitForm({ username, ...profile }) {
  const form = document.querySelector("form[id^=kc-]");
  if (!form || document.readyState !== "complete" || window.isSubmitted) return undefined;
  const password = `${username}-password`;
  for (const [name, value] of Object.entries({ username, password, "password-confirm": password, ...profile }))
    if (form.elements[name]) form.elements[name].value = value;
  window.isSubmitted = true;
  setTimeout(() => form.querySelector("[type=submit]").click());
  return `${location.pathname.split("/", 3).join("/")} ${form.id} ${document.documentElement.lang}`;
}

/** Opens the signed-out site, and presses its control. Resolves with all that the visitor met until they were signed in. */
async function signIn(browser, { shop }, user, { isWrapped, label }) {
  const { page, context, dialogs } = browser.visitor;
  await context.clearCookies({ domain: new URL(shop).hostname });
  if (isWrapped) {
    await openButton(browser, shop);
    await becomes(browser.label, label);
  } else await browser.goto(shop);

  const seen = { pages: [], forms: [] };
  const windows = browser.windows();
  function onRequest(request) {
    if (!request.isNavigationRequest() || request.frame() !== page.mainFrame()) return;
    const { origin, pathname, searchParams } = new URL(request.url());
    seen.pages.push(`${origin}${pathname} ${searchParams.get("client_id") ?? ""}`);
  }
  page.on("request", onRequest);
  await page
    .locator(isWrapped ? "fedcm-button button:enabled" : "a, button:enabled")
    .last()
    .click();
  await eventually(async () => {
    const form = await page.evaluate(submitForm, user === "carol" ? CAROL : { username: user });
    if (form) seen.forms.push(form);
    assert.match(await page.innerText("body"), new RegExp(`Signed in as ${user}@example.com`));
  }, 40_000);
  page.off("request", onRequest);
  return { ...seen, windows: browser.windows() - windows, dialogs: dialogs.splice(0).length };
}

for (const [control, { start, needs }] of Object.entries(KEYCLOAK_SITES)) {
  test(control, { skip: NEEDS_KEYCLOAK.skip || needs?.skip }, async (t) => {
    const settings = { registrationAllowed: true, internationalizationEnabled: true, supportedLocales: ["en", "de"] };
    const deployment = await deploy(t, await newRealm({ ...settings, defaultLocale: "en" }), { hosts: HOSTS });
    const { kind, shop, blog } = deployment;
    const upstreamPath = await addUpstream(t, deployment);
    await addStepUpFlow(kind);
    const loginForm = `${kind.issuerPath} kc-form-login en`;

    /** `play` gets a function that signs in once, and resolves with a list of its results. */
    async function compare(t, asks, user, play) {
      const seen = [];
      for (const isWrapped of [false, true]) {
        await start(t, deployment, asks, isWrapped);
        const browser = await chromium(t);
        seen.push(await play((label) => signIn(browser, deployment, user, { isWrapped, label }), browser));
        await browser.visitor.context.clearCookies({ domain: new URL(shop).hostname });
        if (isWrapped) await openButton(browser, shop).then(() => becomes(browser.label, LABELS[user]));
        await browser.visitor.context.close();
        if (user === "carol") await kind.admin("DELETE", await kind.userPath(user));
      }
      assert.deepEqual(seen[1], seen[0]);
      return seen[1].map(({ forms }) => forms);
    }

    await t.test("new here, returning, and returning within ten minutes", async (t) => {
      const forms = await compare(t, {}, "ada", async (press, browser) => {
        await logInByLink(browser, deployment, blog, "ada");
        return [await press(GENERIC), await press(ADA), await press(ADA)];
      });
      assert.deepEqual(forms, [[], [], []]);
    });

    for (const [name, { user = "ada", flow = "browser", form, ...asks }] of Object.entries({
      "nothing special": { form: loginForm },
      kc_idp_hint: {
        params: { kc_idp_hint: "upstream" },
        options: { idpHint: "upstream" },
        user: "carol",
        form: `${upstreamPath} kc-form-login en`,
      },
      "a step-up": { params: { acr_values: "2" }, options: { acrValues: "2" }, flow: "step-up", form: loginForm },
      registration: {
        params: { prompt: "create" },
        options: { action: "register" },
        user: "carol",
        form: `${kind.issuerPath} kc-register-form en`,
      },
      "ui_locales=de": {
        params: { ui_locales: "de" },
        options: { locale: "de" },
        form: loginForm.replace(/en$/, "de"),
      },
    })) {
      await t.test(`logged out, asking for ${name}`, async (t) => {
        await kind.admin("PUT", "", { browserFlow: flow });
        assert.deepEqual(await compare(t, asks, user, async (press) => [await press(GENERIC)]), [[form]]);
      });
    }
    assert.match(deployment.output(), /^Serving \S+\n$/);
  });
}

test("with init --first-party, a site on another domain has the name on its first view", NEEDS_KEYCLOAK, async (t) => {
  const deployment = await deploy(t, await newRealm(), { hosts: HOSTS, initArgs: ["--first-party"] });
  const browser = await chromium(t);
  await logInByLink(browser, deployment, deployment.blog, "ada");
  const { forms, windows, dialogs } = await signIn(browser, deployment, "ada", { isWrapped: true, label: ADA });
  assert.deepEqual({ forms, windows, dialogs }, { forms: [], windows: 0, dialogs: 0 });
});
