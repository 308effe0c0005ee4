// What the bridge does next about a request, as a table.
import assert from "node:assert/strict";
import { test } from "node:test";
import { source } from "../support/source.js";

const { decide } = await source("src/bridge/session/decide.ts");

const KNOWN = { session: "same", visitor: "current", hasTokenExpired: false };

// prettier-ignore
for (const [changes, onView, otherwise] of [
  [{},                                             "confirm", "confirm"],
  [{ session: "none" },                            "forget",  "forget"],
  [{ session: "none", visitor: "stale" },          "forget",  "forget"],
  [{ session: "other" },                           "ask",     "forget"],
  [{ session: "other", visitor: "none" },          "ask",     "forget"],
  [{ session: "unseen" },                          "ignore",  "recall"],
  [{ session: "unseen", visitor: "none" },         "ignore",  "ignore"],
  [{ visitor: "stale" },                           "refresh", "confirm"],
  [{ visitor: "unbound" },                         "refresh", "doubt"],
  [{ hasTokenExpired: true },                      "doubt",   "doubt"],
  [{ hasTokenExpired: true, visitor: "stale" },    "refresh", "doubt"],
  [{ hasTokenExpired: true, session: "other" },    "ask",     "forget"],
]) {
  test(`with ${JSON.stringify(changes)}, a view's step is ${onView}, and any other request's is ${otherwise}`, () =>
    assert.deepEqual([true, false].map((isView) => decide({ ...KNOWN, ...changes, isView })), [onView, otherwise]));
}
