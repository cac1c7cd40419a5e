/** Rejects where `work` waits for something that can no longer happen. Node would exit then, and report success. */
export async function unlessStalled<T>(work: T | Promise<T>): Promise<T> {
  let fail = (): void => undefined;
  const stalled = new Promise<never>((_, reject) => {
    // The turn of the event loop lets Node emit "beforeExit" again, for the next step that stalls.
    fail = () => void setImmediate(reject, new Error("A step waits for a promise that never settles."));
  });
  process.once("beforeExit", fail);
  try {
    return await Promise.race([work, stalled]);
  } finally {
    process.off("beforeExit", fail);
  }
}
