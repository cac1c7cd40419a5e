import path from "node:path";
import { Journal, newRunId, type Checkpoint } from "./journal/folder.js";
import { JOURNAL_FORMAT, hashOf } from "./journal/format.js";
import type { RepositoryFolder } from "../repository/folders/type-folder.js";
import { thisProcess } from "../system/processes.js";
import type { Store } from "../stores/store.js";
import type { ChangeOptions } from "./api.js";
import type { OnPage } from "./passes/store-pass.js";
import type { Task } from "./tasks/task.js";

const CHECKPOINT_EVERY_MS = 250;
/** A checkpoint lists the keys that failed, to try them again. Past this many it stays where it is. */
const MOST_FAILED_KEYS = 10_000;

export function journalHome(root: string, { journalDir }: { journalDir?: string }): string {
  return path.resolve(journalDir ?? path.join(root, ".schemachain"));
}

/** The journal of the same command, if that was interrupted, so that one `undo` covers both; else a new one. */
export async function journalFor(
  folder: RepositoryFolder,
  store: Store,
  task: Task,
  options: ChangeOptions,
): Promise<Journal> {
  const home = journalHome(folder.root, options);
  const undoable = options.journal !== false;
  const targets = folder.types.map(({ name, current }) => [name, current]);
  const fingerprint = hashOf(JSON.stringify([store.id, store.address, task, targets, undoable]));
  const earlier = Journal.all(home).findLast(
    (journal) =>
      journal.manifest.fingerprint === fingerprint && journal.manifest.state === "unfinished" && !journal.isRunning,
  );
  await earlier?.save({ owner: thisProcess });
  const journal =
    earlier ??
    new Journal(home, {
      format: JOURNAL_FORMAT,
      id: newRunId(),
      command: task.name,
      store: store.id,
      address: store.address,
      fingerprint,
      startedAt: new Date().toISOString(),
      owner: thisProcess,
      state: "unfinished",
      undoable,
    });
  journal.dropOtherCheckpoints();
  return journal;
}

/** Saves how far a run has got, now and then, and once more through `flush`. */
export function checkpointing(journal: Journal): { onPage: OnPage; flush(): Promise<void> } {
  let unsaved: Checkpoint | undefined;
  let savedAt = 0;
  const failed: string[] = [];
  const flush = async (): Promise<void> => {
    if (unsaved) await journal.saveCheckpoint(unsaved);
    [unsaved, savedAt] = [undefined, Date.now()];
  };
  const onPage: OnPage = (after, failedOnPage) => {
    if (failed.length > MOST_FAILED_KEYS || failed.push(...failedOnPage) > MOST_FAILED_KEYS) return;
    unsaved = { after, failed: [...failed] };
    return Date.now() - savedAt > CHECKPOINT_EVERY_MS ? flush() : undefined;
  };
  return { onPage, flush };
}

/** Closes a journal after its run. One that holds no original is of no use once the run is complete. */
export async function closeJournal(journal: Journal, complete: boolean): Promise<void> {
  if (!journal.exists) return;
  if (complete && journal.logs.length === 0) journal.remove();
  else await journal.save(complete ? { state: "finished" } : { owner: "" });
}
