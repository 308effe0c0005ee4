/** Each reading falls in a later second, so code that takes two readings for one moment is wrong every time. */
export function tickAtEachReading(t) {
  let time = Date.now();
  t.mock.method(Date, "now", () => (time += 1000));
}
