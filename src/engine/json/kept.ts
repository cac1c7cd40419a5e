/*
 * Instances that stand in a document as they are, under `keepObjects`. The engine never looks inside one: it moves it
 * as it does a scalar, and judges it by its JSON.
 */

/** Each kept object, with the instance that it is a copy of. It is made on first use, so that others pay nothing. */
let originals: WeakMap<object, object | undefined> | undefined;

export function isKept(value: unknown): boolean {
  return originals !== undefined && originals.has(value as object);
}

/** @param original none for a copy that is as good as the original; `kept` itself where no copy could be made */
export function noteKept(kept: object, original?: object): object {
  (originals ??= new WeakMap()).set(kept, original);
  return kept;
}

export function forgetKept(kept: unknown): void {
  originals?.delete(kept as object);
}

export function originalOf(value: unknown): object | undefined {
  return originals?.get(value as object);
}

/** What `JSON.stringify` makes of a kept object. Any other value comes back itself. */
export function asJson(value: unknown): unknown {
  if (!isKept(value)) return value;
  // Printing and parsing each byte would take ten times as long.
  if (ArrayBuffer.isView(value)) return (value as { toJSON?(): unknown }).toJSON?.() ?? { ...value };
  return JSON.parse(JSON.stringify(value));
}
