import type { Readable } from "node:stream";
import { SchemachainError } from "../engine/errors/error.js";
import { FileStore } from "../stores/files/file-store.js";
import type { OwnFiles } from "../stores/files/own-files.js";
import { assertNoColumns, isStoreAddress, openStore } from "../stores/open-store.js";
import { retrying } from "../stores/retry.js";
import type { Store } from "../stores/store.js";
import { statOf } from "../system/atomic-files/draft.js";
import { CLOSE_GRACE_MS, isStop, openUnlessStopped, unlessStopped } from "../system/stopping.js";
import { readPipe } from "../system/streams.js";
import type { Source, ChangeOptions } from "./api.js";
import { passedOverIn, type Unread } from "./passed-over.js";

export type OpenSource = { store: Store } | { store?: undefined; stream: AsyncIterable<Uint8Array>; name: string };

/** Opens a source for the time of `use`. A store that the caller made stays the caller's to close. */
export async function withSource<T>(
  from: Source,
  signal: AbortSignal | undefined,
  use: (source: OpenSource) => Promise<T>,
): Promise<T> {
  const close = async (source: OpenSource): Promise<void> => {
    if (source.store && source.store !== from) await source.store.close?.();
    if (!source.store && source.stream !== from) (source.stream as Readable).destroy();
  };
  const source = await openUnlessStopped(openSource(from), signal, close);
  try {
    return await use(source);
  } finally {
    await unlessStopped(close(source), signal, CLOSE_GRACE_MS).catch((error: unknown) => {
      if (!isStop(error, signal)) throw error;
    });
  }
}

async function openSource(source: Source): Promise<OpenSource> {
  if (typeof source === "object" && Symbol.asyncIterator in source) return { stream: source, name: "stdin" };
  if (typeof source === "object" && "list" in source) return { store: source };
  const address = typeof source === "string" ? { source } : source;
  if (isStoreAddress(address.source)) return { store: await openStore(address) };
  assertNoColumns(address);
  const found = statOf(address.source);
  const isPipe = found && !found.isFile() && !found.isDirectory();
  return isPipe
    ? { stream: readPipe(address.source, found.isFIFO()), name: address.source }
    : { store: new FileStore(address.source) };
}

export async function prepare(store: Store, options: ChangeOptions, own?: OwnFiles): Promise<void> {
  const { write = false, signal } = options;
  if (own && FileStore.is(store)) store.passOver(own, options);
  await retrying(store, async () => store.prepare?.({ write, signal }), signal);
}

/** About how many keys a store has, if it tells. */
export async function sizeOf(store: Store, signal: AbortSignal | undefined): Promise<number | undefined> {
  return (
    store.count &&
    unlessStopped(
      store.count().catch(() => undefined),
      signal,
    )
  );
}

export function nothingIn(source: Store | string, unread?: Unread): SchemachainError {
  if (source === "stdin") return new SchemachainError("BAD_SOURCE", "The input holds no documents.");
  const isBucket = typeof source !== "string" && !FileStore.is(source);
  const advice = isBucket
    ? "Check the prefix or the glob."
    : "Check the path. In a folder only .json, .ndjson and .jsonl files count, zipped or not; --include or a glob takes any name.";
  const [name, notes] = typeof source === "string" ? [source, []] : [source.id, passedOverIn(source, unread).notes];
  return new SchemachainError(
    "BAD_SOURCE",
    (notes.length > 0
      ? [`Nothing matches ${name}: all that is there was passed over.`, ...notes]
      : [`Nothing matches ${name}. ${advice}`]
    ).join("\n"),
  );
}

export function identityOf(store: Store, signal?: AbortSignal): Promise<string | undefined> {
  return retrying(store, async () => store.identity?.(), signal);
}
