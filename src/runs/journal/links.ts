import path from "node:path";
import type { FileStore } from "../../stores/files/file-store.js";
import { realPath } from "../../system/real-path.js";
import type { Links } from "./format.js";

/** Where the linked keys of a folder or glob lead. What an `earlier` part of the run saw stays. */
export function linksOf(store: FileStore, earlier?: Links): Links {
  const root = realPath(store.root);
  const targets = new Map<string, string>();
  for (const [real, key] of store.listing.files) {
    if (real === path.join(root, key)) continue;
    const folder = folderOf(key);
    if (!targets.has(folder)) targets.set(folder, realPath(path.join(root, folder)));
    if (real !== path.join(targets.get(folder) ?? root, path.basename(key))) targets.set(key, real);
  }
  return { root, targets: { ...Object.fromEntries(targets), ...earlier?.targets } };
}

/** The real file that a key led to in the run. */
export function fileThen({ root, targets }: Links, key: string): string {
  const target = (name: string) => (Object.hasOwn(targets, name) ? targets[name] : undefined);
  const folder = target(folderOf(key));
  return target(key) ?? (folder === undefined ? path.join(root, key) : path.join(folder, path.basename(key)));
}

function folderOf(key: string): string {
  return `${path.posix.dirname(key)}/`;
}
