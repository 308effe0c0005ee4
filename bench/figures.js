export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const round = (value, digits = 0) => Number(value.toFixed(digits));

export function budget(name, holds) {
  console.log(`${holds ? "ok    " : "MISSED"} ${name}`);
  if (!holds) process.exitCode = 1;
}

/** Measures each name `rounds` times, starting each round one name later, and returns the samples by name. */
export async function interleave(names, rounds, measure) {
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let turn = 0; turn < rounds; turn++) {
    for (const index of names.keys()) {
      const name = names[(index + turn) % names.length];
      samples[name].push(await measure(name));
    }
  }
  return samples;
}

/** Gives `work` what the tests' helpers need of a test, and runs their clean-ups when it ends, last first. */
export async function withCleanUp(work) {
  const cleanUps = [];
  try {
    return await work({ after: (cleanUp) => cleanUps.unshift(cleanUp) });
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
}
