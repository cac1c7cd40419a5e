import { existsSync } from "node:fs";
import path from "node:path";
import { SchemachainError } from "../../engine/errors/error.js";
import { FileStore } from "../../stores/files/file-store.js";
import type { Store } from "../../stores/store.js";
import { realPath } from "../../system/real-path.js";
import type { Journal } from "../journal/journal.js";
import { fileThen } from "../journal/links.js";
import { keysOf } from "../journal/reader.js";
import type { UndoOptions } from "./api.js";

/** Tells why a key is left, where a link takes it to the wrong file. */
export type StrayCheck = (key: string) => SchemachainError | undefined;

export async function strayCheck(journal: Journal, store: Store, { moved, copy }: UndoOptions): Promise<StrayCheck> {
  if (!FileStore.is(store) || moved) return () => undefined;
  if (copy) return sharedWithRun(journal, store);
  const { links } = journal.manifest;
  if (!links || store.selection.kind === "file") return () => undefined;
  const root = realPath(store.root);
  return (key) => {
    const [then, now] = [fileThen(links, key), realPath(store.pathOf(key))];
    const movedAlong = path.resolve(root, path.relative(links.root, then));
    if (now === then || now === movedAlong || !existsSync(now)) return undefined;
    const advice = "It was left. Point the link back, or add --moved if that is the same file.";
    return new SchemachainError("CONFLICT", `It leads to ${now}, and the run changed ${then}. ${advice}`);
  };
}

async function sharedWithRun(journal: Journal, store: FileStore): Promise<StrayCheck> {
  const { links, identity, store: id } = journal.manifest;
  const root = links?.root ?? identity ?? id;
  const filesOf = (key: string) => (links ? fileThen(links, key) : realPath(path.join(root, key)));
  const changed = new Set([root, ...(await keysOf(journal, Infinity)).map(filesOf)]);
  return (key) => {
    const now = realPath(store.pathOf(key));
    const message = `It leads to ${now}, which the run itself changed, and is no copy. It was left.`;
    return changed.has(now) ? new SchemachainError("CONFLICT", message) : undefined;
  };
}
