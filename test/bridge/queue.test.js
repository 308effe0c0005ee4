import assert from "node:assert/strict";
import { test } from "node:test";
import { source } from "../support/source.js";

const { Queue } = await source("src/bridge/oidc/queue.ts");

/** A queue with every turn taken, on a clock that the test moves. */
async function fullQueue(t) {
  let time = 0;
  t.mock.timers.enable({ apis: ["setInterval"] });
  t.mock.method(performance, "now", () => time);
  const queue = new Queue();
  for (let turn = 0; turn < 64; turn++) assert.equal(await queue.enter(), true);
  const ends = {};
  return {
    queue,
    wait: (name) => void queue.enter().then((hasTurn) => (ends[name] = hasTurn)),
    ends: () => new Promise(setImmediate).then(() => ends),
    /** One tick of the queue's, which comes late on a busy machine. */
    tick(ms = 50) {
      time += ms;
      t.mock.timers.tick(50);
    },
  };
}

test("the newest waiter is served first, and one that has waited five seconds gives up", async (t) => {
  const { queue, wait, ends, tick } = await fullQueue(t);
  wait("first");
  tick(4000);
  for (const name of ["second", "third"]) wait(name);
  queue.leave({ wasAnswered: true });
  assert.deepEqual(await ends(), { third: true });
  tick(1001);
  assert.deepEqual(await ends(), { third: true, first: false });
});

test("after half a second with no answer nobody waits, until the provider answers again", async (t) => {
  const { queue, wait, ends, tick } = await fullQueue(t);
  wait("early");
  for (let count = 0; count < 9; count++) tick();
  assert.deepEqual(await ends(), {});
  tick();
  wait("late");
  assert.deepEqual(await ends(), { early: false, late: false });

  queue.leave({ wasAnswered: true });
  for (const name of ["served", "waiting"]) wait(name);
  assert.deepEqual(await ends(), { early: false, late: false, served: true });
});

test("a bridge that was too busy to read an answer does not take the provider for hung", async (t) => {
  const { queue, wait, ends, tick } = await fullQueue(t);
  wait("visitor");
  tick(3000);
  queue.leave({ wasAnswered: true });
  assert.deepEqual(await ends(), { visitor: true });
});

test("4,000 may wait", async (t) => {
  const { wait, ends } = await fullQueue(t);
  for (let index = 0; index <= 4000; index++) wait(index);
  assert.deepEqual(await ends(), { 4000: false });
});
