import { SchemachainError, messageOf, reasonOf } from "../../engine/errors/error.js";
import type { StoredVersion, Write, WriteResult } from "../store.js";
import { quote } from "./names.js";
import type { Column } from "./table.js";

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
  const message = `The database refused the row, which is unchanged: ${reasonOf(reason)}.`;
  return new SchemachainError("STORE_FAILED", message, { cause });
}

/** Beside its new document, another version would have the row stepped again, or not at all. */
export function versionNotKept(written: StoredVersion | undefined, kept: StoredVersion): SchemachainError {
  return refusal(
    `its type or a trigger makes ${kept ?? "NULL"} of the version ${written ?? "NULL"} in the version column`,
  );
}

/** Whatever was checked when a run began, rows may share a key by the time that one is read or written. */
export function sharedKey(table: string, key: readonly Column[]): SchemachainError {
  const names = key.map(({ name }) => quote(name)).join(" and ");
  const problem = `Several rows of ${table} have this ${names}, so it names no single document. All are unchanged.`;
  return new SchemachainError("DUPLICATE_KEY", `${problem} Use columns that are unique together as the key.`);
}
