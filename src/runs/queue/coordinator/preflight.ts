import path from "node:path";
import type { Opened } from "../../../library/open.js";
import { FileStore } from "../../../stores/files/file-store.js";
import { chooserIn } from "../../../stores/files/selection.js";
import type { Store, StoreAddress } from "../../../stores/store.js";
import { isInside, realPath } from "../../../system/real-path.js";
import type { ChangeOptions } from "../../api.js";
import { AlreadyWritten } from "../../journal/already-written.js";
import type { OpenSource } from "../../open-source.js";
import { refuse } from "../../refuse.js";
import type { Task } from "../../tasks/task.js";

const ON_WORKERS = 'Give it to each "schemachain worker".';

/** Refuses what only a run on one machine can do. */
export function checkQueueOptions(opened: Opened, options: ChangeOptions): void {
  const misfits: [flag: string, value: unknown, reason: string][] = [
    ["--out", options.out, "workers cannot write one copy in order. Use --write, or leave out --queue."],
    ["--rejects", options.rejects, "there is no copy to divert documents from. --failures FILE lists those that fail."],
    ["--limit", options.limit, "a canary is best run on one machine. Run it without --queue first."],
    ["--jobs", options.jobs, `this command runs no steps. ${ON_WORKERS}`],
    ["--python", opened.options.python, `this command runs no steps. ${ON_WORKERS}`],
  ];
  for (const [flag, value, reason] of misfits)
    if (value !== undefined) refuse(`${flag} does not go with --queue: ${reason}`);
}

/** Workers list the files for themselves, later, and would take the new one for documents. */
export function checkFailuresFile(store: Store, options: ChangeOptions): void {
  const { failures } = options;
  if (failures === undefined || !FileStore.is(store) || !isInside(realPath(store.root), realPath(failures))) return;
  const key = path.relative(realPath(store.root), realPath(failures)).replaceAll(path.sep, "/");
  const { includes, excludes } = chooserIn(store.root, options);
  if (!excludes(key) && (includes?.(key) ?? store.selection.mayTake(failures)))
    refuse("With --queue, workers would read the file of --failures as part of the source. Name a path outside it.");
}

/** With `--from`, refuses at once what each worker would find only in its first range. */
export async function checkEarlierRuns(
  { folder }: Opened,
  store: Store,
  task: Task,
  options: ChangeOptions,
): Promise<void> {
  const written = await AlreadyWritten.open(folder.root, store, task, options);
  try {
    await written?.check();
  } finally {
    await written?.close();
  }
}

/** The store of a source that workers can open for themselves, and share out by its keys. */
export function sharedStore(source: OpenSource): Store & { address: StoreAddress } {
  const advice = "--queue takes a PostgreSQL table, an S3 prefix, or a folder or glob that all machines reach.";
  if (!source.store) refuse(`A stream cannot be shared among workers. ${advice}`);
  const { store } = source;
  if (FileStore.is(store) && store.selection.kind === "file") refuse(`One file cannot be cut into ranges. ${advice}`);
  if (!store.address || /^sqlite:/i.test(store.address.source))
    refuse(`${store.id} cannot be shared safely among machines. ${advice}`);
  return store as Store & { address: StoreAddress };
}
