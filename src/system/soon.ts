/** Does synchronous work for a caller that expects a promise, so that a throw becomes a rejection. */
export function soon<T>(work: () => T): Promise<T> {
  return new Promise((resolve) => resolve(work()));
}
