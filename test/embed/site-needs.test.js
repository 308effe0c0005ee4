// Forms, lazy loading, modules, second providers and nested pages.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { untilIdle } from "../support/activity.js";
import { useChromium } from "../support/chromium.js";
import { becomes, present } from "../support/wait.js";
import { startWorld } from "../support/world.js";

const { test } = hooks;
const start = useChromium(hooks);

test("hidden inputs among the children go with the token, and none replaces it", async (t) => {
  const { world, visitor } = await start(t);
  const hidden = (name, value, more = "") => `<input type="hidden" name="${name}" value="${value}" ${more}>`;
  const children = [
    hidden("csrfmiddlewaretoken", "old"),
    `<p>${hidden("submit", "a&amp;b")}</p>`,
    hidden("action", "x"),
    hidden("token", "forged"),
    hidden("off", "x", "disabled"),
    '<input name="visible" value="x">',
  ];
  await visitor.logIn();
  await visitor.open(world.button('login-uri="/session"').replace("></", `>${children.join("")}</`));
  await visitor.frameShown();
  await visitor.click();
  await visitor.page.$eval("input", (input) => (input.value = "new"));
  await visitor.choose();
  await visitor.reaches(`${world.site}/session`);
  const { body } = world.siteRequests.find(({ method }) => method === "POST");
  assert.equal(body, "csrfmiddlewaretoken=new&submit=a%26b&action=x&token=ada%40shop");
});

test("20 lazy buttons in closed dialogs and far down the page ask nothing, until one comes into view", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.watch();
  await visitor.becomeKnown();
  const lazy = '<fedcm-button client-id="shop" loading="lazy"></fedcm-button>';
  await visitor.open(
    `<dialog>${lazy}</dialog>`.repeat(10) + `<p style="margin-top:900px">${lazy}</p>`.repeat(10) + world.script(),
  );
  await visitor.idle();
  const counts = async () => ({
    frames: await visitor.page.locator("iframe").count(),
    lookUps: world.asked("/accounts").length,
  });
  assert.deepEqual(await counts(), { frames: 0, lookUps: 0 });

  await visitor.page.$eval("dialog", (dialog) => dialog.showModal());
  await visitor.sees(/Ada/);
  await visitor.page.$eval("dialog", (dialog) => dialog.close());
  await visitor.page.$eval("p:last-of-type", (last) => last.scrollIntoView());
  await visitor.sees(/Ada/, 1);
  await visitor.frameIdle({ index: 1 });
  assert.deepEqual(await counts(), { frames: 2, lookUps: 2 });
});

async function twoProviders(t, attributes, scriptType) {
  const { world, visitor } = await start(t);
  await visitor.watch();
  const other = await startWorld(t, { brand: { name: "Other" }, clients: [{ id: "shop", origins: [world.site] }] });
  await visitor.logIn();
  await visitor.page.goto(`${other.provider}/login?as=ada`);
  const part = (each, tag) =>
    `<${tag} client-id="shop" ${attributes}></${tag}>${each.script(`${scriptType} data-tag="${tag}"`)}`;
  await visitor.open(part(world, "x-button") + part(other, "y-button"));
  return { visitor, other };
}

test("module scripts honour data-tag", async (t) => {
  const { visitor } = await twoProviders(t, "", 'type="module"');
  await visitor.sees("Sign in with Example", 0);
  await visitor.sees("Sign in with Other", 1);
  assert.equal(await visitor.page.evaluate(() => customElements.get("fedcm-button")), undefined);
});

test("another module from under the provider's path is not taken for the script", async (t) => {
  const { world, visitor } = await start(t);
  const other = `<script type="module" src="${world.provider}/button-two/embed.js" data-tag="y-button"></script>`;
  await visitor.open(other + world.button("", 'type="module"'));
  await visitor.sees("Sign in with Example");
});

test("of two providers' prompts one shows, and neither that nor a click on the other fires fedcm-cancel", async (t) => {
  const { visitor, other } = await twoProviders(t, "prompt", "");
  await visitor.dialog();
  // The browser has refused one of the two requests.
  await becomes(async () => (await visitor.idle()).dialogs.toSorted(), ["ended", "open"]);
  assert.deepEqual({ dialogs: visitor.dialogs, events: await visitor.events() }, { dialogs: [], events: [] });
  await visitor.page.click("y-button");
  await visitor.choose();
  const { type } = await visitor.event();
  await visitor.idle();
  assert.deepEqual(
    { type, issued: other.issued.length, laterEvents: await visitor.events() },
    { type: "credential", issued: 1, laterEvents: [] },
  );
});

for (const method of ["signOut", "disconnect"]) {
  test(`${method}() leaves another provider's prompt to the visitor`, async (t) => {
    const { visitor } = await twoProviders(t, "", "");
    await visitor.page.$eval("x-button", (button) => (button.prompt = true));
    await present(() => visitor.dialogs.length);
    await visitor.page.$eval("y-button", (button, method) => button[method]("nobody").catch(() => {}), method);
    await visitor.choose();
    assert.equal((await visitor.event()).type, "credential");
  });
}

const nested = (world, body) =>
  `<iframe src="${world.page(body)}" allow="identity-credentials-get *" width="400" height="100"></iframe>`;

test("inside another origin's page, a warning names that origin, and the button still signs in", async (t) => {
  const { world, visitor } = await start(t);
  await visitor.logIn();
  await visitor.open(nested(world, world.button()), {}, world.otherSite);
  await becomes(() => visitor.warnings, [`fedcm-button: ${world.otherSite} is not registered for client "shop".`]);
  await visitor.page.frames()[1].click("fedcm-button");
  await visitor.choose();
  await present(() => world.issued.length);
  assert.equal(world.issued[0].origin, world.site);
});

test("a bare iframe in such a page leaves the outer page alone, and tells the site's", async (t) => {
  const { world, visitor } = await start(t, ({ site, otherSite }) => ({
    clients: [{ id: "shop", origins: [site, otherSite], initiateLoginUri: `${site}/start` }],
  }));
  await visitor.watch();
  await visitor.open(nested(world, world.iframe()), {}, world.otherSite);
  const outer = visitor.page.url();
  const [, site, frame] = visitor.page.frames();
  await frame.click("button");
  await becomes(() => site.evaluate(() => window.messages), [{ type: "fedcm-button:click" }]);
  await untilIdle((code) => frame.evaluate(code));
  // The browser would begin a navigation before it passed this marker on, and the page is not read until that is over.
  await frame.evaluate(() => window.activity.reach(top));
  await visitor.idle();
  assert.equal(visitor.page.url(), outer);
});
