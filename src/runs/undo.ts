import { createHash } from "node:crypto";
import { closeSync, fstatSync, openSync } from "node:fs";
import { SchemachainError, placed, type Failure } from "../engine/errors/error.js";
import { FileStore } from "../stores/files/file-store.js";
import { retrying, storeFailure } from "../stores/retry.js";
import type { Store, Stored, Write } from "../stores/store.js";
import { Writer, type Digest } from "../stores/writer.js";
import { toBytes } from "../system/atomic-files/bytes.js";
import { Draft, statOf } from "../system/atomic-files/draft.js";
import { readChunks } from "../system/atomic-files/read-chunks.js";
import { mapLimited } from "./in-order.js";
import type { Journal } from "./journal/folder.js";
import { changesOf, sameValue, type Change, type Original } from "./journal/reader.js";

export interface UndoReport {
  run: string;
  /** Values that were put back: rows, objects or whole files. */
  restored: number;
  /** Values that were as before the run already. */
  unchanged: number;
  /** Values that were left as they are: edited or deleted since, or not writable. */
  failed: number;
  /** The first 1,000. */
  failures: Failure[];
}

type State = "restored" | "unchanged" | SchemachainError;

const edited = (): SchemachainError =>
  new SchemachainError(
    "CONFLICT",
    "It was edited or deleted since the run, and is left as it is. Its original stays in the journal.",
  );

/** Puts back the originals of a journal, wherever the store still holds what the run wrote. */
export async function undo(journal: Journal, store: Store, signal?: AbortSignal): Promise<UndoReport> {
  const report: UndoReport = { run: journal.manifest.id, restored: 0, unchanged: 0, failed: 0, failures: [] };
  const writer = new Writer(store, { signal });
  const left = new Map<string, SchemachainError>();
  const passes = async (
    keys: { has(key: string): boolean },
    note: (key: string, state: State) => void,
  ): Promise<void> => {
    for (const { originals, file } of changesOf(journal)) {
      signal?.throwIfAborted();
      if (file && keys.has(file.key)) note(file.key, await restoreFile(store, writer, file));
      const wanted = originals.filter(({ key }) => keys.has(key));
      (await restore(store, writer, wanted, signal)).forEach((state, index) => note(wanted[index]?.key ?? "", state));
    }
  };
  await passes({ has: () => true }, (key, state) =>
    typeof state === "string" ? report[state]++ : left.set(key, state),
  );
  // A key is recorded again when a write did not happen. Such a record fits nothing, while another one does.
  const settled = new Set<string>();
  if (left.size > 0) await passes(left, (key, state) => typeof state === "string" && settled.add(key));
  for (const [key, error] of left) {
    if (settled.has(key)) continue;
    const name = FileStore.is(store) ? store.nameOf(key) : key;
    if (report.failed++ < 1000) report.failures.push(placed(error, { key: name }).toJSON());
  }
  return report;
}

async function restore(store: Store, writer: Writer, originals: Original[], signal?: AbortSignal): Promise<State[]> {
  const stored = await mapLimited(originals, 16, ({ key }) => retrying(store, () => store.read(key), signal));
  const writes: Write[] = [];
  const plans = originals.map((original, index): State | number => {
    const now = stored[index];
    if (now && original.wasWritten(now.body))
      return writes.push({ key: now.key, body: original.body, expected: now }) - 1;
    return now && isOriginal(store, now, original) ? "unchanged" : edited();
  });
  const results = await writer.values(writes);
  return plans.map((plan) => {
    if (typeof plan !== "number") return plan;
    const result = results[plan];
    return result === "written"
      ? "restored"
      : result === "conflict"
        ? edited()
        : storeFailure("It cannot be written", result);
  });
}

function isOriginal(store: Store, now: Stored, { body }: Original): boolean {
  return toBytes(now.body).equals(toBytes(body)) || (store.normalises === true && sameValue(now.body, body));
}

function startsWith(descriptor: number, { length, hash }: Digest): boolean {
  const found = createHash("sha256");
  for (const chunk of readChunks(descriptor, 0, length)) found.update(chunk);
  return found.digest("base64url") === hash;
}

/** Lines that were appended since the run stay, behind the original. */
async function restoreFile(
  store: Store,
  writer: Writer,
  { key, copy, before, after }: NonNullable<Change["file"]>,
): Promise<State> {
  if (!FileStore.is(store))
    throw new SchemachainError("BAD_OPTION", `This run changed files, and ${store.id} holds none.`);
  if (!statOf(store.pathOf(key))) return edited();
  const [original, current] = [openSync(copy, "r"), openSync(store.pathOf(key), "r")];
  let draft: Draft | undefined;
  try {
    const found = fstatSync(current);
    const holds = (digest: Digest): boolean =>
      (found.size === digest.length || /\.(?:ndjson|jsonl)$/i.test(key)) && startsWith(current, digest);
    if (!holds(after)) return holds(before) ? "unchanged" : edited();
    if (!startsWith(original, before))
      throw new SchemachainError("BAD_JOURNAL", `${copy} is damaged. Restore it from a backup.`);
    const restored = (draft = new Draft(store.pathOf(key)));
    for (const chunk of readChunks(original)) draft.write(chunk);
    for (const chunk of readChunks(current, after.length, found.size)) draft.write(chunk);
    await draft.sync();
    const replace = () => restored.durably(restored.replace(found));
    const write = { key, original: { descriptor: current, length: after.length }, written: before, replace };
    return (await writer.file(write)) ? "restored" : edited();
  } catch (error) {
    return storeFailure("It cannot be written", error);
  } finally {
    draft?.discard();
    [original, current].forEach((descriptor) => closeSync(descriptor));
  }
}
