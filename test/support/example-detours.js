// What a visitor of any example meets off its main path. `logIn` fills in the provider's page.
import assert from "node:assert/strict";
import { goBack } from "./history.js";
import { says } from "./wait.js";

/** Starts at the shop, and ends there signed out. `confirm` is the button of the provider's logout page, if it shows one. */
export async function logOutAtProvider({ page }, site, confirm) {
  await page.getByRole("button", { name: "Log out at the provider" }).click();
  if (confirm) await page.click(confirm);
  await page.waitForSelector("fedcm-button");
  assert.equal(page.url(), site);
}

export async function logInInTwoTabs({ page, context }, site, logIn) {
  await page.goto(site);
  await page.goto(`${site}login`);
  const other = await context.newPage();
  await other.goto(`${site}login`);
  // Left open, Keycloak's page would finish its own login too, and replace the shop's session at a moment of its choosing.
  await other.close();
  await logIn(page, "ada");
  await says(page, /Signed in as ada@example.com/);
}

/** The visitor has just signed in as Ada, on the provider's page. */
export async function goBackAfterLogin({ page }, site) {
  await goBack(page);
  await says(page, /Signed in as ada@|Its login has already ended\.\s+Back to the shop/);
  await page.goto(`${site}callback?state=used&code=used`);
  await says(page, /Signed in as ada@example.com/);
}
