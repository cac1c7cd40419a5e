import { SchemachainError } from "../../engine/errors/error.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import { locationOf } from "../../stores/location.js";
import { retrying } from "../../stores/retry.js";
import type { Store } from "../../stores/store.js";
import type { ChangeOptions } from "../api.js";
import { Snapshot, differences, type Fingerprint } from "../fingerprint.js";
import { identityOf } from "../open-source.js";
import type { OnPage } from "../passes/store-pass.js";
import { sourceOptionsIn } from "../source-options.js";
import type { Task } from "../tasks/task.js";
import { hashOf } from "./digest.js";
import { givenIn } from "./given.js";
import { Journal, type Checkpoint } from "./journal.js";
import type { Home } from "./homes/home.js";
import type { Patience } from "./lease.js";

const CHECKPOINT_EVERY_MS = 250;
/** A checkpoint lists the keys that failed, to try them again. Past this many it stays where it is. */
const MOST_FAILED_KEYS = 10_000;

/** The journal of the same command, if that was interrupted, so that one `undo` covers both; else a new one. */
export async function journalFor(
  home: Home,
  folder: RepositoryFolder,
  store: Store,
  task: Task,
  options: ChangeOptions,
): Promise<Journal> {
  const undoable = options.journal !== false;
  const targets = folder.types.map(({ name, current }) => [name, current]);
  const chosen = Object.entries(sourceOptionsIn(options));
  const fingerprint = hashOf(JSON.stringify([store.id, store.address, task, targets, undoable, ...chosen]));
  const identity = await identityOf(store, options.signal);
  const repository = new Snapshot(folder).fingerprint;
  const alike = (await Journal.all(home)).filter(
    ({ manifest }) =>
      manifest.fingerprint === fingerprint &&
      (manifest.identity ?? identity) === identity &&
      manifest.state === "unfinished",
  );
  const location = await retrying(store, () => locationOf(store), options.signal);
  const run = { command: task.name, fingerprint, undoable, identity, repository };
  const earlier = await firstTaken(alike.reverse(), options);
  const journal = earlier ?? Journal.begin(home, store, { ...run, location, given: givenIn(folder, task, options.at) });
  try {
    if (earlier) await takeUp(earlier, repository);
    await journal.dropOtherCheckpoints();
  } catch (error) {
    await journal.release();
    throw error;
  }
  return journal;
}

async function firstTaken(journals: Journal[], patience: Patience): Promise<Journal | undefined> {
  for (const journal of journals) {
    if ((await journal.takeOver(patience)) && journal.manifest.state === "unfinished") return journal;
    await journal.release();
  }
  return undefined;
}

/** Goes on with an interrupted run that this process has taken over, and remembers whether the repository was edited since. */
export async function takeUp(journal: Journal, repository: Fingerprint): Promise<void> {
  const { manifest } = journal;
  const parts = manifest.repository && differences(repository, manifest.repository);
  // Format 1 kept no checksums.
  const edited = manifest.repository ? (parts ? `${parts} changed` : manifest.edited) : "A step may have changed";
  await journal.save({ touchedAt: new Date().toISOString(), repository, edited });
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
  try {
    if (!journal.exists || !complete) return;
    await journal.assertOwned();
    const isEmpty = !(await journal.holdsOriginals());
    if (isEmpty && journal.hasFrames) {
      const problem = `The run ${journal.manifest.id} has changed documents, but ${journal.home.name} does not list their originals`;
      throw new SchemachainError(
        "BAD_JOURNAL",
        `${problem}, so undo will not find them. Mend that home before another run.`,
      );
    }
    await (isEmpty ? journal.remove() : journal.save({ state: "finished" }));
  } finally {
    await journal.release();
  }
}
