let queue: Promise<unknown> = Promise.resolve();

export const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));
export const nextTask = (): Promise<void> => sleep(0);

/** Runs `work` after all that was queued before it. One piece to a task, many buttons make no long task. If it throws, the rest still run. */
export function inTaskOfItsOwn(work: () => void): void {
  queue = queue.then(nextTask);
  void queue.then(work);
}
