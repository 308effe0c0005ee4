// Another account, and no click, in the demo.
import assert from "node:assert/strict";
import * as hooks from "node:test";
import { useChromium } from "../support/chromium.js";
import { ANOTHER } from "../support/other-account.js";
import { arrivingBy } from "./arrive.js";

const { test } = hooks;
const arrive = arrivingBy(useChromium(hooks));

test("in the playground, other-account opens the chooser, and is in the snippets", async (t) => {
  const { visitor, page, home, logIn, status } = await arrive(t);
  for (const id of ["ada", "grace"]) await logIn(id);
  await home("?hand-off=");
  await page.check("[name=other-account]");
  await page.click("text=React");
  assert.match(await page.textContent("pre"), /<FedcmButton [^>]* otherAccount/);
  await page.getByRole("button", ANOTHER).click();
  const { dialogId, accounts } = await visitor.dialog();
  await visitor.cdp.send("FedCm.selectAccount", {
    dialogId,
    accountIndex: accounts.findIndex(({ accountId }) => accountId === "grace"),
  });
  await status("Signed in to this site as Grace Hopper.");
});

test("the page with no click signs in once for each login, and has a way to another account", async (t) => {
  const { visitor, page, logIn, status } = await arrive(t);
  async function signsOutAndStays(label) {
    await page.click("text=Sign out of the site");
    await visitor.seesInTheEnd(label);
    assert.deepEqual((await visitor.idle()).navigations, []);
  }
  await logIn();
  await page.click("text=No click");
  await status("Signed in to this site as Ada Lovelace.");
  await signsOutAndStays(/Ada/);

  await page.getByRole("button", ANOTHER).click();
  await page.getByRole("button", { name: "Log out" }).click();
  await page.click("[value=grace]");
  await status("Signed in to this site as Grace Hopper.");
  await signsOutAndStays(/Grace/);

  await logIn("alan");
  await page.click("text=No click");
  await status("Signed in to this site as Alan Turing.");
});
