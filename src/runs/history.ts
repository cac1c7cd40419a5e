import { SchemachainError } from "../engine/errors/error.js";
import type { Source } from "./api.js";
import { Journal } from "./journal/folder.js";
import { withSource, prepare } from "./open-source.js";
import { undo, type UndoReport } from "./undo.js";

export interface UndoOptions {
  /** By default the last run that has not been undone. */
  run?: string;
  /** The store again: for one of your own, or for a URL with the password that the journal does not keep. */
  source?: Source;
  /** The folder for journals. The default is `.schemachain` in the repository. */
  journalDir?: string;
  signal?: AbortSignal;
}

export interface RunSummary {
  run: string;
  command: string;
  source: string;
  startedAt: string;
  state: "running" | "interrupted" | "finished" | "undone";
  /** The size of its journal. */
  bytes: number;
}

export async function undoIn(home: string, { run, source, signal }: UndoOptions): Promise<UndoReport> {
  const journal = run === undefined ? lastRun(home) : Journal.named(home, run);
  const { id, address, store: storeId, undoable } = journal.manifest;
  if (!undoable)
    throw new SchemachainError("BAD_OPTION", `The run ${id} was made with --no-journal, and cannot be undone.`);
  if (journal.isRunning) throw new SchemachainError("CONFLICT", `The run ${id} is still going. Stop it first.`);
  const where = typeof source === "string" ? { ...address, source } : (source ?? address);
  const noStore = new SchemachainError("BAD_OPTION", `Pass ${storeId} to undoRun() as "source".`);
  if (!where) throw noStore;
  return withSource(where, async (opened) => {
    if (!("store" in opened)) throw noStore;
    await prepare(opened.store, { write: true, signal });
    // Once anything is put back, the run's checkpoint is no longer true, so it must not be resumed.
    await journal.save({ state: "finished" });
    journal.dropOtherCheckpoints();
    const report = await undo(journal, opened.store, signal);
    if (report.failures.every(({ code }) => code === "CONFLICT")) await journal.save({ state: "undone" });
    return report;
  });
}

function lastRun(home: string): Journal {
  const last = Journal.all(home).findLast(({ manifest, logs }) => manifest.state !== "undone" && logs.length > 0);
  if (last) return last;
  throw new SchemachainError(
    "BAD_OPTION",
    `There is no run to undo in ${home}. Only --write runs that changed something have a journal.`,
  );
}

function summaryOf(journal: Journal): RunSummary {
  const { id, command, store, startedAt, state } = journal.manifest;
  const shown = state === "unfinished" ? (journal.isRunning ? "running" : "interrupted") : state;
  return { run: id, command, source: store, startedAt, state: shown, bytes: journal.bytes };
}

export function listRuns(home: string): RunSummary[] {
  return Journal.all(home).map(summaryOf);
}

/** Removes the journals of the named runs, or else of all that have ended but the newest `keep`. */
export function pruneRuns(home: string, named: readonly string[], keep: number): RunSummary[] {
  const ended = (): Journal[] => Journal.all(home).filter(({ manifest }) => manifest.state !== "unfinished");
  const doomed =
    named.length > 0 ? named.map((id) => Journal.named(home, id)) : ended().reverse().slice(keep).reverse();
  const running = doomed.find((journal) => journal.isRunning);
  if (running) throw new SchemachainError("CONFLICT", `The run ${running.manifest.id} is still going. Stop it first.`);
  const removed = doomed.map(summaryOf);
  for (const journal of doomed) journal.remove();
  return removed;
}
