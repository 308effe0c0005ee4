/** Returns a listener that runs `work` when the page comes into view: at once, or else `pauseMs` after the last time. */
export function whenVisible(pauseMs: number, work: () => void): () => void {
  let isPaused = false;
  let isDue = false;
  function run(): void {
    isPaused = isDue && !document.hidden;
    if (!isPaused) return;
    isDue = false;
    work();
    setTimeout(run, pauseMs);
  }
  return () => {
    isDue = true;
    if (!isPaused) run();
  };
}
