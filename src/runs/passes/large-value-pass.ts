import { SchemachainError } from "../../engine/errors/error.js";
import { Packer } from "../../stores/file-forms/packer.js";
import { unpack } from "../../stores/file-forms/unpack.js";
import { CHANGED, type LargeValue, type LargeValues } from "../../stores/large-values.js";
import { backOff } from "../../stores/back-off.js";
import { retrying } from "../../stores/retry.js";
import { storeFailure } from "../../stores/store-failure.js";
import type { Store } from "../../stores/store.js";
import type { Writer } from "../../stores/writer.js";
import { Digester } from "../journal/digest.js";
import type { Session } from "../session.js";
import { hasResults } from "./as-one.js";
import { copyFile, leaveFile, type Destination } from "./copy-file.js";
import { keptChanging } from "./file-pass.js";
import { Flow } from "./flow.js";
import { slices } from "./slices.js";

const ATTEMPTS = 5;
/** Output is held for so long without a change. Past that it is dropped, so that a current object is not uploaded. */
const HELD_BYTES = 4 * 2 ** 20;
const CHANGED_LATE = new Error("A document has changed after output was dropped.");

/** Streams one large value of a store, into its replacement or into copies. */
export async function passLargeValue(
  session: Session,
  store: Store,
  values: LargeValues,
  key: string,
  destination: Destination,
): Promise<void> {
  const { writer } = destination;
  const { signal } = session.options;
  const forget = session.mark();
  let isSureToChange = false;
  for (let attempt = 1; ; attempt++) {
    try {
      const value = await retrying(store, () => values.open(key), signal);
      if (!value) return;
      const container = { key, name: key, size: value.size, rereadable: true, read: () => slices(value.read()) };
      const verdict = await session.written?.ofStream(key, value);
      if (verdict) return await leaveFile(session, container, verdict, destination);
      if (writer) return await rewrite(session, key, value, writer, isSureToChange);
      return await copyFile(session, container, destination);
    } catch (error) {
      forget();
      isSureToChange ||= error === CHANGED_LATE;
      if (error === CHANGED_LATE || (error === CHANGED && attempt < ATTEMPTS)) continue;
      const isPassing = store.isTransient?.(error) === true;
      // A copy would lack the object, and a journal that fails does so for every key.
      const endsRun = destination.out ?? (error instanceof SchemachainError && error.code === "BAD_JOURNAL");
      if (signal?.aborted) throw error;
      if (isPassing && attempt < ATTEMPTS) await backOff(attempt, signal);
      else if (endsRun || isPassing) throw storeFailure(`${key} in ${store.id} cannot be passed through`, error);
      else return session.fail(key, error === CHANGED ? keptChanging() : storeFailure("It cannot be streamed", error));
    }
  }
}

async function rewrite(
  session: Session,
  key: string,
  value: LargeValue,
  writer: Writer,
  isSure: boolean,
): Promise<void> {
  const changedBefore = session.tally.changed;
  const hasChanged = (): boolean => session.tally.changed > changedBefore;
  const replacement = value.replacement(writer.uploadsOf(key));
  const digester = new Digester();
  let hasDropped = false;
  const write = async (bytes: Uint8Array): Promise<void> => {
    if (hasDropped && hasChanged()) throw CHANGED_LATE;
    hasDropped ||= !isSure && !hasChanged() && digester.length + bytes.length > HELD_BYTES;
    if (!hasDropped) await replacement.write(digester.add(bytes));
  };
  try {
    const file = await unpack(slices(value.read()), session.unpacking(key, value.size));
    const kept = new Packer({ write }, file);
    const isChanged = await hasResults(session, key, async () => {
      await new Flow(session, key, file.form, { kept }).pour(file.pieces);
      await kept.end();
    });
    if (!isChanged) return;
    if (hasDropped) throw CHANGED_LATE;
    const written = digester.finish();
    const replace = (): Promise<boolean> => replacement.finish();
    if (!(await writer.file({ key, mayGrow: false, original: () => value.read(), written, replace }))) throw CHANGED;
  } finally {
    await replacement.discard();
  }
}
