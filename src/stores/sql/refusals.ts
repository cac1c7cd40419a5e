import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import type { Write, WriteResult } from "../store.js";
import { quote } from "./table.js";

/** Applies an all-or-nothing batch. Where the database refuses some row, the batch is halved until that row is alone. */
export async function isolatingRefusals<Result = WriteResult>(
  writes: readonly Write[],
  apply: (writes: readonly Write[]) => Result[] | Promise<Result[]>,
  isRefusal: (error: unknown) => boolean,
): Promise<(Result | Error)[]> {
  if (writes.length === 0) return [];
  try {
    return await apply(writes);
  } catch (cause) {
    if (!isRefusal(cause)) throw cause;
    if (writes.length === 1) return [cause instanceof SchemachainError ? cause : refusal(messageOf(cause), cause)];
    const half = writes.length >> 1;
    const first = await isolatingRefusals(writes.slice(0, half), apply, isRefusal);
    return first.concat(await isolatingRefusals(writes.slice(half), apply, isRefusal));
  }
}

export function refusal(reason: string, cause?: unknown): SchemachainError {
  const message = `The database refused the row, which is unchanged: ${reason.replace(/\.$/, "")}.`;
  return new SchemachainError("STORE_FAILED", message, { cause });
}

/** Whatever was checked when a run began, rows may share a key by the time that one is read or written. */
export function sharedKey(table: string, key: string): SchemachainError {
  const problem = `Several rows of ${table} have this ${quote(key)}, so it names no single document. All are unchanged.`;
  return new SchemachainError("DUPLICATE_KEY", `${problem} Use a column that is unique as the key.`);
}
