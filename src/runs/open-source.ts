import { createReadStream } from "node:fs";
import { statOf } from "../system/atomic-files/draft.js";
import { FileStore } from "../stores/files/file-store.js";
import { isStoreAddress, openStore } from "../stores/open-store.js";
import type { Store } from "../stores/store.js";
import type { Source } from "./api.js";

export type OpenSource =
  /** `owned` where the run opened the store, and so must close it. */
  { store: Store; owned: boolean } | { stream: AsyncIterable<Uint8Array>; name: string };

export async function openSource(source: Source): Promise<OpenSource> {
  if (typeof source === "object" && Symbol.asyncIterator in source) return { stream: source, name: "stdin" };
  if (typeof source === "object" && "list" in source) return { store: source, owned: false };
  const address = typeof source === "string" ? { source } : source;
  if (isStoreAddress(address.source)) return { store: await openStore(address), owned: true };
  const found = statOf(address.source);
  const isPipe = found && !found.isFile() && !found.isDirectory();
  return isPipe
    ? { stream: createReadStream(address.source), name: address.source }
    : { store: new FileStore(address.source), owned: true };
}
