import { SchemachainError } from "../../engine/errors/error.js";
import { Journal } from "./folder.js";

export interface RunSummary {
  run: string;
  command: string;
  source: string;
  startedAt: string;
  state: "running" | "interrupted" | "finished" | "partly undone" | "undone";
  /** The size of its journal. */
  bytes: number;
}

function summaryOf(journal: Journal): RunSummary {
  const { id, command, store, startedAt, state } = journal.manifest;
  const open = journal.isRunning ? "running" : "interrupted";
  const shown = state === "unfinished" ? open : state === "undoing" ? "partly undone" : state;
  return { run: id, command, source: store, startedAt, state: shown, bytes: journal.bytes };
}

export function listRuns(home: string): RunSummary[] {
  return Journal.all(home).map(summaryOf);
}

/** Removes the journals of the named runs, or else of all that have ended but the newest `keep`. */
export function pruneRuns(home: string, named: readonly string[], keep: number): RunSummary[] {
  const ended = (): Journal[] =>
    Journal.all(home).filter(({ manifest }) => ["finished", "undone"].includes(manifest.state));
  const doomed =
    named.length > 0 ? named.map((id) => Journal.named(home, id)) : ended().reverse().slice(keep).reverse();
  const running = doomed.find((journal) => journal.isRunning);
  if (running) throw new SchemachainError("CONFLICT", `The run ${running.manifest.id} is still going. Stop it first.`);
  const removed = doomed.map(summaryOf);
  for (const journal of doomed) journal.remove();
  return removed;
}
