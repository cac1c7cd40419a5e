import { openSync, fstatSync, closeSync } from "node:fs";
import { FileStore } from "../../stores/files/file-store.js";
import { refuseIfHeldOpen } from "../../stores/files/held-open.js";
import { largeValuesOf } from "../../stores/large-values.js";
import { Digester } from "../journal/digest.js";
import { restoreLargeValue } from "./restore-large-value.js";
import { storeFailure } from "../../stores/store-failure.js";
import type { Store } from "../../stores/store.js";
import type { Writer, Digest } from "../../stores/writer.js";
import { Draft, statOf } from "../../system/atomic-files/draft.js";
import { readChunks } from "../../system/atomic-files/read-chunks.js";
import type { OriginalFile } from "../journal/reader.js";
import { refuse } from "../refuse.js";
import { DELETED, EDITED, type State } from "./state.js";

/** Puts a streamed file back. Lines that were appended since the run stay, behind the original. */
export async function restoreFile(
  store: Store,
  writer: Writer,
  original: OriginalFile,
  overEdits: boolean,
): Promise<State> {
  const large = largeValuesOf(store);
  if (large) return restoreLargeValue(large, writer, original, overEdits);
  if (!FileStore.is(store)) refuse(`This run changed files, and ${store.id} holds none.`);
  const { key, before, after } = original;
  const file = store.pathOf(key);
  let descriptor: number | undefined;
  let draft: Draft | undefined;
  try {
    if (!statOf(file)) return DELETED;
    const current = (descriptor = openSync(file, "r"));
    const found = fstatSync(current);
    const mayGrow = original.mayGrow ?? /\.(?:ndjson|jsonl)$/i.test(key);
    const holds = (digest: Digest): boolean => (mayGrow || found.size === digest.length) && startsWith(current, digest);
    const isAsLeft = holds(after);
    if (!isAsLeft && holds(before)) return "unchanged";
    if (!isAsLeft && !overEdits) return EDITED;
    if (mayGrow) await refuseIfHeldOpen(file);
    const restored = (draft = new Draft(file));
    const written = new Digester();
    const appended = isAsLeft ? found.size - after.length : 0;
    for (const chunks of [original.read(), readChunks(current, found.size - appended, found.size)]) {
      for await (const chunk of chunks) draft.write(written.add(chunk));
    }
    await draft.sync();
    const replaced = await writer.file({
      key,
      mayGrow,
      original: () => readChunks(current, 0, found.size),
      written: written.finish(),
      replace: () => restored.durably(restored.replace(found)),
    });
    return replaced ? "restored" : EDITED;
  } catch (error) {
    return storeFailure("It cannot be written", error);
  } finally {
    draft?.discard();
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function startsWith(descriptor: number, { length, hash }: Digest): boolean {
  const found = new Digester();
  for (const chunk of readChunks(descriptor, 0, length)) found.add(chunk);
  return found.finish().hash === hash;
}
