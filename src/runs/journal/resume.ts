import path from "node:path";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import type { Store } from "../../stores/store.js";
import { thisProcess } from "../../system/processes.js";
import type { ChangeOptions } from "../api.js";
import { Snapshot, differences, type Fingerprint } from "../fingerprint.js";
import { identityOf } from "../open-source.js";
import type { OnPage } from "../passes/store-pass.js";
import { sourceOptionsIn } from "../source-options.js";
import type { Task } from "../tasks/task.js";
import { Journal, type Checkpoint } from "./folder.js";
import { hashOf } from "./format.js";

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
  const chosen = Object.entries(sourceOptionsIn(options));
  const fingerprint = hashOf(JSON.stringify([store.id, store.address, task, targets, undoable, ...chosen]));
  const identity = await identityOf(store, options.signal);
  const repository = new Snapshot(folder).fingerprint;
  const earlier = Journal.all(home).findLast(
    ({ manifest, isRunning }) =>
      manifest.fingerprint === fingerprint &&
      (manifest.identity ?? identity) === identity &&
      manifest.state === "unfinished" &&
      !isRunning,
  );
  if (earlier) await takeUp(earlier, repository);
  const journal =
    earlier ?? Journal.begin(home, store, { command: task.name, fingerprint, undoable, identity, repository });
  journal.dropOtherCheckpoints();
  return journal;
}

/** Goes on with an interrupted run, and remembers whether the repository was edited since. */
export async function takeUp(journal: Journal, repository: Fingerprint): Promise<void> {
  const { manifest } = journal;
  const parts = manifest.repository && differences(repository, manifest.repository);
  // Format 1 kept no checksums.
  const edited = manifest.repository ? (parts ? `${parts} changed` : manifest.edited) : "A step may have changed";
  await journal.save({ owner: thisProcess, touchedAt: new Date().toISOString(), repository, edited });
}

/** What a report says of a run whose parts did not all use the same steps and schemas. */
export function editNotes({ manifest: { id, edited, undoable } }: Journal): string[] {
  if (edited === undefined) return [];
  const advice = undoable ? ` To treat all alike, run "schemachain undo ${id}" and then this command again.` : "";
  return [`${edited} while this run was interrupted. The documents done before that keep their result.${advice}`];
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
