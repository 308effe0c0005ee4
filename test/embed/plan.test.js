import assert from "node:assert/strict";
import { test } from "node:test";
import { PATHS, situationOf } from "../../scripts/click-paths.js";
import { source } from "../support/source.js";

const { checksBeforeClick, dialogKeepsFailing, historyAfter, NO_HISTORY, plan, stepAfter } =
  await source("src/embed/sign-in/plan.ts");

const [DIALOG, POPUP, RECORD, LOGIN] = ["dialog", "popup", "record-click", "site-login"];
const HAND_OFF = { handsOff: true };
const ON_BRIDGE = { handsOff: true, isBridge: true };
const ASKS = { ...ON_BRIDGE, getsNameWithoutDialog: true };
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
  [ON_BRIDGE, [DIALOG, RECORD, LOGIN]],
  [{ ...ON_BRIDGE, uxMode: "redirect" }, [RECORD, LOGIN]],
  [{ ...ON_BRIDGE, mayUseProvider: false }, [LOGIN]],
  [{ ...ON_BRIDGE, ...NO_FEDCM }, [RECORD, LOGIN]],
  [{ ...ON_BRIDGE, dialogKeepsFailing: true }, [RECORD, LOGIN]],
  [ASKS, [RECORD, LOGIN]],
  [{ ...ASKS, wantsChooser: true }, [DIALOG, RECORD, LOGIN]],
  [{ ...ASKS, wantsChooser: true, uxMode: "redirect" }, [RECORD, LOGIN]],
  [{ ...ASKS, isPrompt: true }, [DIALOG, LOGIN]],
]) {
  test(`${JSON.stringify(changes)} takes ${steps.join(", then ")}`, () =>
    assert.deepEqual(plan(situationOf(changes)), steps));
}

test("in every situation, a click's last step is the site's login, and a hand-off opens no popup", () => {
  const flags = Object.keys(situationOf({})).filter((name) => !["uxMode", "isPrompt"].includes(name));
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
  [ASKS, RECORD, "recorded", LOGIN],
  [ON_BRIDGE, DIALOG, "chosen", LOGIN],
  [ON_BRIDGE, DIALOG, "unavailable", RECORD],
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
  [ASKS, false],
  [ON_BRIDGE, true],
  [{ ...ON_BRIDGE, isPrompt: true }, false],
  [{ ...ON_BRIDGE, uxMode: "redirect" }, false],
  [HAND_OFF, false],
]) {
  test(`${JSON.stringify(changes)} ${check ? "waits" : "does not wait"} for a live answer first`, () =>
    assert.equal(checksBeforeClick(situationOf(changes)), check));
}

test("the manual's rows name only what a situation has", () => {
  for (const [, changes] of PATHS) for (const name in changes) assert.ok(name in situationOf({}), name);
});
