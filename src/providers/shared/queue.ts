export type Queue = <Result>(key: string, task: () => Promise<Result>) => Promise<Result>;

/** Runs the tasks of one key one after another, within this process. Neither library's store has transactions for this. */
export function createQueue(): Queue {
  const lastOf = new Map<string, Promise<unknown>>();
  return (key, task) => {
    const result = (lastOf.get(key) ?? Promise.resolve()).then(task);
    const last: Promise<unknown> = result.catch(() => {}).then(() => lastOf.get(key) === last && lastOf.delete(key));
    lastOf.set(key, last);
    return result;
  };
}
