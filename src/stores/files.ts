import { FileStore } from "./files/file-store.js";
import type { Store } from "./store.js";

/** The JSON and NDJSON files in a folder, those that a glob matches, or one file. A key is a relative path. */
export function filesStore(source: string): Store {
  return new FileStore(source);
}
