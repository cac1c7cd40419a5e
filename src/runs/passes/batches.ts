import { SchemachainError } from "../../engine/errors/error.js";
import { FileStore } from "../../stores/files/file-store.js";
import { tooLarge } from "../../stores/file-forms/too-large.js";
import { isGzip, isPlainDocument } from "../../stores/file-forms/unpack.js";
import { chooser, type Chooser } from "../../stores/globs.js";
import type { KeyRange, Listed, Store, Stored } from "../../stores/store.js";
import type { SourceOptions } from "../api.js";
import type { Verdict } from "../journal/already-written.js";
import type { Why } from "../passed-over.js";
import { mapLimited } from "../in-order.js";
import { LARGE_VALUE, largeValuesOf } from "../../stores/large-values.js";
import { retrying } from "../../stores/retry.js";
import { storeFailure } from "../../stores/store-failure.js";
import type { Session } from "../session.js";

const PAGE_SIZE = 1000;
const BATCH_BYTES = 4 * 2 ** 20;
/** Objects take long to write, so more of them go side by side. */
const OBJECT_BATCH_BYTES = 16 * 2 ** 20;
const READS_AT_ONCE = 16;

const NO_UPLOADS =
  "The server allows no multipart upload that ends on a condition, so an object is held in memory as one document.";

type Read = Listed | SchemachainError | undefined;

/** Consecutive keys of a store. `done` is set on the last unit of a page: all keys up to it have been dealt out. */
export type Unit = { keys: number; done?: string } & (
  | { kind: "documents"; values: Stored[] }
  /** Values that may each hold many documents. */
  | { kind: "containers"; values: Stored[] }
  /** A file or a large value, which is never held whole. */
  | { kind: "stream"; key: string }
  | { kind: "unreadable"; key: string; error: SchemachainError }
  /** With `--from`: a value that has been written before. */
  | { kind: "left"; key: string; value: Stored; verdict: Verdict }
  | { kind: "passed over"; found: [why: Why, key: string][] }
);

/** Pages through a store, reads what the pages leave out, and sorts the values into units of work, in key order. */
export async function* unitsOf(session: Session, store: Store, range: KeyRange): AsyncGenerator<Unit> {
  const { rate = Infinity, signal } = session.options;
  const limit = Math.max(1, Math.min(PAGE_SIZE, Math.floor(rate / 10)));
  // A listing of files has made the choice already.
  const choice = store.holdsFiles && !FileStore.is(store) ? chooser(session.options) : undefined;
  let { after } = range;
  do {
    const options = { after, until: range.until, limit, maxSize: session.maxSize };
    const page = await retrying(store, () => store.list(options), signal).catch((error: unknown) => {
      throw storeFailure(`${store.id} cannot be listed`, error);
    });
    after = page.next;
    for (const glob of choice?.fitting(page.entries.map(({ key }) => key)) ?? []) session.tally.fittingGlobs.add(glob);
    const found: [Why, string][] = [];
    const chosen = page.entries.filter((entry) => {
      const why = choice && objection(entry, choice);
      if (why) found.push([why, entry.key]);
      return !why;
    });
    if (found.length > 0)
      yield { kind: "passed over", keys: found.length, found, done: chosen.length > 0 ? undefined : after };
    const slices = bySize(chosen, choice ? OBJECT_BATCH_BYTES : BATCH_BYTES);
    for (const slice of slices) {
      const units = await unitsFor(session, store, slice);
      const last = units.at(-1);
      if (last && slice === slices.at(-1)) last.done = after;
      yield* units;
    }
  } while (after !== undefined);
}

function objection({ key, size }: Listed, { includes, excludes }: Chooser): Why | undefined {
  if (excludes(key)) return "excluded";
  if (includes?.(key) === false) return "not included";
  return size === 0 && /(?:^|\/)_SUCCESS$/.test(key) ? "marker" : undefined;
}

function bySize(entries: Listed[], most: number): Listed[][] {
  const slices: Listed[][] = [];
  let bytes = Infinity;
  for (const entry of entries) {
    const size = entry.size ?? entry.body?.length ?? BATCH_BYTES / 64;
    if ((bytes += size) > most) {
      slices.push([]);
      bytes = size;
    }
    slices.at(-1)?.push(entry);
  }
  return slices;
}

export async function unitsFor(session: Session, store: Store, entries: Listed[]): Promise<Unit[]> {
  const complete = entries.every((entry) => entry.body !== undefined);
  const read = complete
    ? entries
    : await mapLimited(entries, READS_AT_ONCE, (entry) => withBody(session, store, entry));
  const units: Unit[] = [];
  const many = read.map(
    (it) =>
      !(it instanceof SchemachainError) && it?.body !== undefined && holdsMany(store, it as Stored, session.options),
  );
  // A file that holds many documents is opened again, and judged then.
  const isFinal = (it: Read, at: number): it is Stored =>
    it !== undefined && "body" in it && it.body !== undefined && !(many[at] && FileStore.is(store));
  const verdicts = await session.written?.ofValues(read.filter(isFinal));
  // Single documents between them would part objects that could be written side by side.
  const isUniform =
    session.options.write && !FileStore.is(store) && store.holdsFiles && many.filter(Boolean).length > 1;
  read.forEach((entry, index) => {
    const last = units.at(-1);
    const verdict = verdicts?.get(entry as Stored);
    if (entry === undefined) return;
    if (entry instanceof SchemachainError)
      units.push({ kind: "unreadable", keys: 1, key: entries[index]?.key ?? "", error: entry });
    else if (verdict) units.push({ kind: "left", keys: 1, key: entry.key, value: entry as Stored, verdict });
    else if (entry.body === undefined || (many[index] && FileStore.is(store)))
      units.push({ kind: "stream", keys: 1, key: entry.key });
    else {
      const kind = many[index] || isUniform ? "containers" : "documents";
      if (last?.kind === kind) last.keys = last.values.push(entry as Stored);
      else units.push({ kind, keys: 1, values: [entry as Stored] });
    }
  });
  return units;
}

async function withBody(session: Session, store: Store, entry: Listed): Promise<Read> {
  if (entry.body !== undefined || (FileStore.is(store) && entry.size !== undefined)) return entry;
  try {
    const { signal, write } = session.options;
    const large = largeValuesOf(store);
    // A key that is tried again comes without its size.
    const size = entry.size ?? (large && (await retrying(store, () => large.open(entry.key), signal))?.size) ?? 0;
    if (large && size > Math.min(LARGE_VALUE, session.maxSize)) {
      if (!write || (await retrying(store, () => large.canReplace(), signal))) return entry;
      if (size > session.maxSize)
        return new SchemachainError("TOO_LARGE", `${NO_UPLOADS} ${tooLarge(session.maxSize).message}`);
    }
    if (size > session.maxSize) return tooLarge(session.maxSize);
    return await retrying(store, () => store.read(entry.key), signal);
  } catch (error) {
    if (session.stopped === "signal" || store.isTransient?.(error))
      throw storeFailure(`${store.id} cannot be read`, error);
    return storeFailure("It cannot be read", error);
  }
}

export function holdsMany(store: Store, { key, body }: Stored, { form, at }: SourceOptions): boolean {
  if (typeof body === "string") return at !== undefined || (form ?? "json") !== "json";
  return store.holdsFiles ? !isPlainDocument(body, { name: key, form, at }) : isGzip(body);
}
