// The one decision on whether a name may show, as a table.
import assert from "node:assert/strict";
import { test } from "node:test";
import { source } from "../support/source.js";

const { decide, needsTokenCheck } = await source("src/bridge/visitor/decide.ts");

/** Ada is logged in, has used the site, and passes both checks. */
const ACTIVE = {
  visitor: "complete",
  session: "same",
  token: "active",
  isApproved: true,
  hasUnclaimedClicks: false,
  wasCheckedLately: false,
  popup: "none",
  sessionCookie: "cross-site",
  mayGetNameLater: false,
};
const STRANGER = { visitor: "none", session: "unseen", isApproved: false };
const ASKERS = ["getUserInfo", "frame", "dialog", "assertion", "disconnect", "click"];
const [NAME, DOUBT, DUMMY, NONE] = ["name", "unconfirmed-name", "placeholder", "nobody"];

// prettier-ignore
const SHOWN = [
  // The evidence that differs                        getUserInfo frame  dialog assertion disconnect click
  [{},                                                [NAME,      NAME,  NAME,  NAME,     NAME,      NAME]],
  [{ isApproved: false },                             [NAME,      NONE,  NAME,  NAME,     NAME,      NAME]],
  [STRANGER,                                          [NONE,      NONE,  NONE,  NONE,     NONE,      NONE]],
  [{ ...STRANGER, mayGetNameLater: true },            [DUMMY,     NONE,  NONE,  NONE,     NONE,      NONE]],
  [{ ...STRANGER, popup: "nobody" },                  [NONE,      NONE,  DUMMY, NONE,     NONE,      NONE]],
  [{ session: "other" },                              [NONE,      NONE,  NONE,  NONE,     NAME,      NONE]],
  [{ session: "other", wasCheckedLately: true },      [NONE,      NONE,  NONE,  NONE,     NAME,      NONE]],
  [{ session: "other", popup: "visitor" },            [NONE,      NONE,  DUMMY, NONE,     NAME,      NONE]],
  [{ session: "unseen" },                             [DUMMY,     NONE,  NONE,  DOUBT,    NAME,      NONE]],
  [{ session: "unseen", wasCheckedLately: true },     [DUMMY,     NONE,  NAME,  NAME,     NAME,      NONE]],
  [{ session: "unseen", popup: "visitor" },           [DUMMY,     NONE,  NAME,  DOUBT,    NAME,      NONE]],
  [{ session: "unseen", token: "unknown" },           [DUMMY,     NONE,  NONE,  DOUBT,    NAME,      NONE]],
  [{ token: "inactive" },                             [NONE,      NONE,  NONE,  NONE,     NAME,      NONE]],
  [{ token: "idle" },                                 [NONE,      NONE,  NONE,  NAME,     NAME,      NONE]],
  [{ token: "expired" },                              [NONE,      NONE,  NONE,  NAME,     NAME,      NONE]],
  [{ token: "expired", session: "unseen" },           [NONE,      NONE,  NONE,  DOUBT,    NAME,      NONE]],
  [{ token: "expired", session: "other" },            [NONE,      NONE,  NONE,  NONE,     NAME,      NONE]],
  [{ token: "expired", sessionCookie: "none" },       [NONE,      NONE,  NONE,  NONE,     NAME,      NONE]],
  [{ token: "unknown" },                              [DUMMY,     NONE,  NONE,  NAME,     NAME,      NONE]],
  [{ token: "unknown", wasCheckedLately: true },      [DUMMY,     NONE,  NONE,  NAME,     NAME,      NONE]],
  [{ token: "unknown", popup: "visitor" },            [DUMMY,     NONE,  NAME,  NAME,     NAME,      NONE]],
  [{ visitor: "partial" },                            [DUMMY,     NONE,  NONE,  NAME,     NAME,      NONE]],
  [{ popup: "nobody" },                               [NAME,      NAME,  DUMMY, NAME,     NAME,      NAME]],
];

for (const [changes, expected] of SHOWN) {
  test(`what each asker is shown with ${JSON.stringify(changes)}`, () => {
    const byAsker = (values) => Object.fromEntries(ASKERS.map((asker, index) => [asker, values[index]]));
    const shown = ASKERS.map((asker) => decide({ ...ACTIVE, ...changes }, asker).show);
    assert.deepEqual(byAsker(shown), byAsker(expected));
  });
}

// prettier-ignore
const STORED = [
  // The evidence that differs                 asker          store                                mayLogIn
  [{},                                         "getUserInfo", [],                                  false],
  [{ sessionCookie: "lax" },                   "getUserInfo", ["note-check"],                      false],
  [{ sessionCookie: "lax", session: "unseen" }, "getUserInfo", [],                                  false],
  [{ sessionCookie: "lax" },                   "dialog",      [],                                  false],
  [{ popup: "visitor" },                       "dialog",      ["use-up-popup-result"],             false],
  [{ popup: "visitor" },                       "getUserInfo", [],                                  false],
  [{ popup: "visitor", session: "unseen" },    "dialog",      ["use-up-popup-result", "note-check"], false],
  [{ popup: "nobody", session: "unseen" },     "dialog",      ["use-up-popup-result"],             false],
  [{ hasUnclaimedClicks: true },               "frame",       ["claim-clicks"],                    false],
  [{ hasUnclaimedClicks: true },               "disconnect",  [],                                  false],
  [{ hasUnclaimedClicks: true, session: "unseen" }, "frame",  [],                                  false],
  [{ visitor: "partial" },                     "frame",       [],                                  true],
  [STRANGER,                                   "frame",       [],                                  true],
  [{ session: "other" },                       "frame",       ["forget-visitor"],                  true],
  [{ token: "idle" },                          "frame",       ["forget-visitor"],                  true],
  [{ token: "inactive" },                      "frame",       ["forget-visitor", "close-session"], false],
  [{ token: "expired" },                       "frame",       ["forget-visitor", "close-session"], false],
  [{ token: "unknown" },                       "frame",       [],                                  false],
  [{ session: "other" },                       "disconnect",  [],                                  true],
];

for (const [changes, asker, store, mayLogIn] of STORED) {
  test(`what is stored when ${asker} asks with ${JSON.stringify(changes)}`, () => {
    const decision = decide({ ...ACTIVE, ...changes }, asker);
    assert.deepEqual({ store: decision.store, mayLogIn: decision.mayLogIn }, { store, mayLogIn });
  });
}

test("the provider is asked only where its answer can change what is shown", () => {
  const askers = (changes) => ASKERS.filter((asker) => needsTokenCheck({ ...ACTIVE, ...changes }, asker));
  assert.deepEqual(askers({}), ["getUserInfo", "frame", "dialog", "assertion", "click"]);
  assert.deepEqual(askers({ isApproved: false }), ["getUserInfo", "dialog", "assertion", "click"]);
  assert.deepEqual(askers(STRANGER), []);
  assert.deepEqual(askers({ session: "other" }), []);
});
