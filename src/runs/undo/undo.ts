import { realpathSync } from "node:fs";
import { SchemachainError } from "../../engine/errors/error.js";
import { retrying } from "../../stores/retry.js";
import type { Store } from "../../stores/store.js";
import { Writing, isStop } from "../../system/stopping.js";
import { mapLimited } from "../in-order.js";
import { FORCED } from "../journal/format.js";
import type { Home } from "../journal/homes/home.js";
import { withHome } from "../journal/homes/open-home.js";
import { abandonUploads } from "../journal/uploads.js";
import { Journal } from "../journal/journal.js";
import { closeJournal } from "../journal/resume.js";
import { JournalWriter } from "../journal/writer.js";
import { withSource, identityOf } from "../open-source.js";
import { refuse } from "../refuse.js";
import type { UndoOptions, UndoReport } from "./api.js";
import { exportOriginals } from "./export.js";
import { addressOf, assertNotCopied, isOwnStore, anotherStore, isGone, fitted } from "./own-store.js";
import { Restorer } from "./restore.js";
import { strayCheck } from "./strays.js";

/** Puts back what a run changed, or writes its originals out. The run counts as undone only once nothing is left. */
export function undo(root: string, options: UndoOptions): Promise<UndoReport> {
  return withHome(root, options, async (home) => {
    checkOptions(options);
    const journal = await (options.run === undefined ? lastRun(home) : Journal.named(home, options.run));
    return undoRun(journal, options);
  });
}

async function undoRun(journal: Journal, options: UndoOptions): Promise<UndoReport> {
  const { source, out, signal } = options;
  const address = addressOf(journal);
  const { id, store: storeId, undoable } = journal.manifest;
  if (!undoable) refuse(`The run ${id} was made with --no-journal, and cannot be undone.`);
  if (out !== undefined) return exportOriginals(journal, out, signal);
  if (journal.manifest.state === "unfinished") {
    // A process that was only frozen then finds its run taken, and writes no more.
    if (!(await journal.takeOver(options)))
      throw new SchemachainError("CONFLICT", `The run ${id} is still going. Stop it first.`);
    await journal.release();
  }
  if (source === undefined) assertNotCopied(journal);
  if (source === undefined && isGone(journal))
    refuse(
      `The run ${id} changed ${storeId}, which is gone. Give its new path with --source, or get the originals with --out.`,
    );
  const known = address && options.allowAclLoss ? { ...address, allowAclLoss: true } : address;
  const where = typeof source === "string" ? { ...known, source } : (source ?? known);
  const noStore = `Pass ${storeId} to undoRun() as "source".`;
  return withSource(where ?? refuse(noStore), signal, async (opened) => {
    const store = await fitted(journal, opened.store ?? refuse(noStore));
    const identity = await identityOf(store, signal);
    const isOwn = isOwnStore(journal, store, identity);
    if (isOwn && options.copy) refuse(`${store.id} is the run's own store, and no copy. Leave out --copy.`);
    // Without force, a wrong path comes to no harm: only what holds the run's own results is changed.
    const mayHaveMoved = isGone(journal) && !options.force;
    if (!isOwn && !mayHaveMoved && !options.moved && !options.copy) throw anotherStore(journal, store);
    await retrying(store, async () => store.prepare?.({ write: true, byKey: true, signal }), signal);
    options.onStart?.({ run: id, store: store.id });
    if (options.copy) return restoreAll(journal, store, identity, options);

    // Once anything is put back, the run's checkpoint is no longer true, so it must not be resumed.
    await journal.save({ state: "undoing", touchedAt: new Date().toISOString() });
    await journal.dropOtherCheckpoints();
    const leftUploads = await abandonUploads(journal, store);
    const report = await restoreAll(journal, store, identity, options);
    const { folder } = journal.home;
    const place = { store: store.id, address: store.address, identity, home: folder && realpathSync(folder) };
    await journal.save({
      ...(report.restored > 0 && place),
      state: report.failed > 0 || report.stopped ? "undoing" : "undone",
    });
    const notes = [...leftUploads, ...(report.failed > 0 ? await laterRunNotes(journal) : [])];
    if (report.restored + report.failed === 0 && !report.stopped && (await openRuns(journal.home)).length > 0)
      notes.push('This run had nothing to put back. Others remain: "schemachain runs" lists them.');
    return notes.length > 0 ? { ...report, notes: [...(report.notes ?? []), ...notes] } : report;
  });
}

function checkOptions({ source, moved, copy, force, out, journalTable }: UndoOptions): void {
  if (moved && copy) refuse("A store has either --moved, or is a --copy. Choose one.");
  if (out !== undefined && ((source !== undefined && journalTable === undefined) || moved || copy || force))
    refuse("--out reads only the journal, and changes no store. Leave out --source, --moved, --copy and --force.");
}

async function openRuns(home: Home): Promise<Journal[]> {
  const open = (await Journal.all(home)).filter(
    ({ manifest }) => manifest.state !== "undone" && manifest.command !== FORCED,
  );
  const holdsOriginals = await mapLimited(open, 16, (journal) => journal.holdsOriginals());
  return open.filter((_, at) => holdsOriginals[at]);
}

/** So that trying again after an `undo` that left something goes on with that run, and not with the one before. */
async function lastRun(home: Home): Promise<Journal> {
  const lastSign = ({ manifest }: Journal): number => Date.parse(manifest.touchedAt ?? manifest.startedAt);
  return (
    (await openRuns(home)).sort((a, b) => lastSign(a) - lastSign(b)).at(-1) ??
    refuse(`There is no run to undo in ${home.name}. Only --write runs that changed something have a journal.`)
  );
}

/** What looks like an edit may be the work of a later run. */
async function laterRunNotes({ home, manifest: { store, startedAt } }: Journal): Promise<string[]> {
  const later = (await openRuns(home)).findLast(
    ({ manifest }) => manifest.store === store && manifest.startedAt > startedAt,
  );
  return later ? [`A later run changed this store too. Undo that first: schemachain undo ${later.manifest.id}`] : [];
}

async function restoreAll(
  journal: Journal,
  store: Store,
  identity: string | undefined,
  { copy, moved, force, signal, onProgress }: UndoOptions,
): Promise<UndoReport> {
  const edits = Journal.begin(journal.home, store, {
    command: FORCED,
    fingerprint: "",
    undoable: true,
    identity,
    location: journal.manifest.location,
    given: journal.manifest.given,
  });
  const [marks, editLog] = [new JournalWriter(journal, false), new JournalWriter(edits, store.normalises === true)];
  const restorer = new Restorer(
    journal,
    store,
    copy ? undefined : marks,
    { signal, onProgress },
    await strayCheck(journal, store, { copy, moved }),
  );
  const writing = new Writing(signal);
  const ending: Partial<UndoReport> = {};
  try {
    await writing
      .do(restorer.restoreUnedited().then(() => (force ? restorer.restoreOverEdits(editLog) : undefined)))
      .catch((error: unknown) => {
        if (!isStop(error, signal)) throw error;
        ending.stopped = "signal";
      });
    const [report, count] = [restorer.report(), restorer.overwritten];
    if (count > 0) ending.overwritten = { count, run: edits.manifest.id };
    if (writing.notes.length > 0) ending.notes = [...(report.notes ?? []), ...writing.notes];
    return { ...report, ...ending };
  } finally {
    await closeJournal(edits, true);
  }
}
