/** Each reading falls in a later second, so code that takes two readings for one moment is wrong every time. */
export function tickAtEachReading(t) {
  let time = Date.now();
  t.mock.method(Date, "now", () => (time += 1000));
}

/** Stops `Date` until the test ends. Returns a function that lets some seconds pass. */
export function stopClock(t) {
  t.mock.timers.enable({ apis: ["Date"], now: Date.now() });
  return (seconds) => t.mock.timers.tick(seconds * 1000);
}
