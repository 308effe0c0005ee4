// A reporter for node --test that prints one word for each test that ran, for the mutation run.

/** A test has noticed something if its own code threw: an assertion, or a wait that ran out. */
function isCrash({ failureType, cause }) {
  if (failureType !== "testCodeFailure" || !(cause instanceof Error)) return true;
  const thrownAt = /^\s+at .*$/m.exec(cause.stack)?.[0] ?? "";
  const isBug = /^(Type|Reference|Syntax|Range)Error$/.test(cause.name);
  return isBug && /\/(dist|src)\//.test(thrownAt);
}

export default async function* report(events) {
  for await (const { type, data } of events) {
    if (type === "test:pass" && !data.skip) yield "passed\n";
    if (type !== "test:fail" || data.details.error.failureType === "subtestsFailed") continue;
    yield isCrash(data.details.error) ? "crashed\n" : "failed\n";
  }
}
