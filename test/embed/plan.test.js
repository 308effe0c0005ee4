import assert from "node:assert/strict";
import { test } from "node:test";
import { PATHS, situationOf } from "../../scripts/click-paths.js";
import { source } from "../support/source.js";

const { checkBeforeClick, dialogKeepsFailing, historyAfter, NO_HISTORY, plan, stepAfter } =
  await source("src/embed/sign-in/plan.ts");

const [DIALOG, POPUP, BRIDGE, RECORD, LOGIN] = ["dialog", "popup", "bridge", "record-click", "site-login"];
const HAND_OFF = { handsOff: true };
const ON_BRIDGE = { handsOff: true, isBridge: true };
const WITH_COOKIES = { ...ON_BRIDGE, frameUsesCookies: true };
const NONE_COOKIE = { ...WITH_COOKIES, frameLearnsOn: "any-site" };
const LAX_COOKIE = { ...WITH_COOKIES, frameLearnsOn: "own-site" };
const NO_FEDCM = { hasFedcm: false, hasActiveMode: false };

for (const [changes, steps] of [
  [{}, [DIALOG, POPUP, LOGIN]],
  [{ hasPopup: false }, [DIALOG, LOGIN]],
  [NO_FEDCM, [POPUP, LOGIN]],
  [{ uxMode: "popup" }, [POPUP, LOGIN]],
  [{ uxMode: "redirect" }, [LOGIN]],
  [{ mayUseProvider: false }, [LOGIN]],
  [{ dialogKeepsFailing: true }, [POPUP, LOGIN]],
  [{ hasActiveMode: false, hasPopup: false }, [LOGIN]],
  [{ hasActiveMode: false, hasPopup: false, hasLoginUrl: false }, [DIALOG, LOGIN]],
  [{ isPrompt: true, uxMode: "redirect" }, [DIALOG]],
  [HAND_OFF, [DIALOG, LOGIN]],
  [{ ...HAND_OFF, isPrompt: true }, [DIALOG, LOGIN]],
  [{ ...HAND_OFF, ...NO_FEDCM }, [LOGIN]],
  [{ ...HAND_OFF, hasActiveMode: false, hasPopup: false, hasLoginUrl: false }, [LOGIN]],
  [{ ...HAND_OFF, uxMode: "popup" }, [LOGIN]],
  [{ ...HAND_OFF, uxMode: "redirect" }, [LOGIN]],
  [{ ...HAND_OFF, dialogKeepsFailing: true }, [LOGIN]],
  [ON_BRIDGE, [DIALOG, LOGIN]],
  [{ ...ON_BRIDGE, uxMode: "redirect" }, [BRIDGE, LOGIN]],
  [{ ...ON_BRIDGE, uxMode: "redirect", mayUseProvider: false }, [LOGIN]],
  [{ ...ON_BRIDGE, isFirstParty: true }, [BRIDGE, LOGIN]],
  [{ ...ON_BRIDGE, ...NO_FEDCM }, [LOGIN]],
  [{ ...ON_BRIDGE, ...NO_FEDCM, uxMode: "redirect", isOwnSite: true }, [LOGIN]],
  [{ ...WITH_COOKIES, ...NO_FEDCM, isOwnSite: true }, [BRIDGE, RECORD, LOGIN]],
  [{ ...WITH_COOKIES, isOwnSite: true, dialogKeepsFailing: true }, [RECORD, LOGIN]],
  [NONE_COOKIE, [RECORD, LOGIN]],
  [{ ...NONE_COOKIE, uxMode: "redirect" }, [RECORD, LOGIN]],
  [{ ...NONE_COOKIE, isFirstParty: true }, [RECORD, LOGIN]],
  [{ ...NONE_COOKIE, wantsChooser: true }, [DIALOG, RECORD, LOGIN]],
  [{ ...NONE_COOKIE, isPrompt: true }, [DIALOG, LOGIN]],
  [{ ...NONE_COOKIE, frameGetsCookies: false }, [DIALOG, RECORD, LOGIN]],
  [{ ...NONE_COOKIE, frameGetsCookies: false, uxMode: "redirect" }, [RECORD, LOGIN]],
  [{ ...NONE_COOKIE, frameGetsCookies: false, isFirstParty: true }, [RECORD, LOGIN]],
  [{ ...NONE_COOKIE, frameGetsCookies: false, isOwnSite: true }, [RECORD, LOGIN]],
  [LAX_COOKIE, [DIALOG, RECORD, LOGIN]],
  [{ ...LAX_COOKIE, uxMode: "redirect" }, [BRIDGE, RECORD, LOGIN]],
  [{ ...LAX_COOKIE, isFirstParty: true }, [BRIDGE, RECORD, LOGIN]],
  [{ ...LAX_COOKIE, isOwnSite: true }, [RECORD, LOGIN]],
  [{ ...LAX_COOKIE, isOwnSite: true, ...NO_FEDCM }, [RECORD, LOGIN]],
  [{ ...LAX_COOKIE, isOwnSite: true, isFirstParty: true }, [RECORD, LOGIN]],
]) {
  test(`${JSON.stringify(changes)} takes ${steps.join(", then ")}`, () =>
    assert.deepEqual(plan(situationOf(changes)), steps));
}

test("in every situation, a click's last step is the site's login, and a hand-off opens no popup", () => {
  const flags = Object.keys(situationOf({})).filter((name) => !["uxMode", "isPrompt", "frameLearnsOn"].includes(name));
  for (const uxMode of ["auto", "popup", "redirect"]) {
    for (let bits = 0; bits < 2 ** flags.length; bits++) {
      const situation = { uxMode, ...Object.fromEntries(flags.map((name, index) => [name, !!(bits & (1 << index))])) };
      const steps = plan(situation);
      assert.deepEqual([steps.at(-1), situation.handsOff && steps.includes(POPUP)], [LOGIN, false]);
    }
  }
});

for (const [changes, step, ending, next] of [
  [{}, DIALOG, "credential", undefined],
  [{}, DIALOG, "dismissed", undefined],
  [{}, DIALOG, "failed", undefined],
  [{}, DIALOG, "unavailable", POPUP],
  [{}, DIALOG, "provider-down", LOGIN],
  [{}, DIALOG, "chosen", LOGIN],
  [{}, POPUP, "unavailable", LOGIN],
  [HAND_OFF, DIALOG, "unavailable", LOGIN],
  [HAND_OFF, DIALOG, "account-gone", undefined],
  [NONE_COOKIE, RECORD, "recorded", LOGIN],
  [LAX_COOKIE, DIALOG, "chosen", LOGIN],
  [LAX_COOKIE, DIALOG, "unavailable", RECORD],
  [HAND_OFF, LOGIN, "handed-off", undefined],
  [{ ...HAND_OFF, isPrompt: true }, DIALOG, "chosen", LOGIN],
  [{ ...HAND_OFF, isPrompt: true }, DIALOG, "unavailable", undefined],
]) {
  test(`with ${JSON.stringify(changes)}, a ${step} that ends as ${ending} leads to ${next ?? "nothing"}`, () =>
    assert.equal(stepAfter(situationOf(changes), step, ending), next));
}

for (const [changes, endings, isSkipped] of [
  [{}, ["dismissed", "dismissed"], false],
  [{}, ["dismissed", "dismissed", "dismissed"], true],
  [{}, ["dismissed", "dismissed", "credential", "dismissed"], false],
  [{ isPrompt: true }, ["dismissed", "dismissed", "dismissed"], false],
  [HAND_OFF, ["account-gone"], true],
  [ON_BRIDGE, ["dismissed"], false],
  [ON_BRIDGE, ["dismissed", "dismissed"], true],
]) {
  test(`with ${JSON.stringify(changes)}, after ${endings} the next click ${isSkipped ? "skips" : "opens"} the dialog`, () => {
    const situation = situationOf(changes);
    const history = endings.reduce((before, ending) => historyAfter(before, situation, DIALOG, ending), NO_HISTORY);
    assert.equal(dialogKeepsFailing(history, situation.isBridge), isSkipped);
  });
}

for (const [changes, check] of [
  [NONE_COOKIE, undefined],
  [LAX_COOKIE, "live"],
  [{ ...LAX_COOKIE, isPrompt: true }, undefined],
  [{ ...LAX_COOKIE, uxMode: "redirect" }, "revalidated"],
  [HAND_OFF, undefined],
]) {
  test(`${JSON.stringify(changes)} waits for ${check ?? "no"} answer first`, () =>
    assert.equal(checkBeforeClick(situationOf(changes)), check));
}

test("the manual's rows name only what a situation has", () => {
  for (const [, changes] of PATHS) for (const name in changes) assert.ok(name in situationOf({}), name);
});
