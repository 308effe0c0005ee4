import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";

export { sleep };

/** Retries until `check` stops throwing, and returns its value. */
export async function eventually(check, patienceMs = 15_000) {
  const deadline = Date.now() + patienceMs;
  // Each try costs the processor time that the browser needs, so they grow rarer.
  for (let pause = 20; ; pause = Math.min(pause + 20, 100)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(pause);
    }
  }
}

export const becomes = (read, expected) =>
  eventually(async () =>
    expected instanceof RegExp ? assert.match(await read(), expected) : assert.deepEqual(await read(), expected),
  );

export const present = (find) => eventually(async () => (await find()) || assert.fail(`Never appeared: ${find}`));

/** Waits until a Playwright page has this text. */
export const says = (page, pattern) => becomes(() => page.innerText("body"), pattern);
