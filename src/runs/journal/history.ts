import { SchemachainError } from "../../engine/errors/error.js";
import { mapLimited } from "../in-order.js";
import { holdsResults } from "./format.js";
import type { Home } from "./homes/home.js";
import { Journal } from "./journal.js";

export interface RunSummary {
  run: string;
  command: string;
  source: string;
  startedAt: string;
  state: "running" | "interrupted" | "finished" | "partly undone" | "undone";
  /** The size of its journal. */
  bytes: number;
}

async function summaryOf(journal: Journal): Promise<RunSummary> {
  const { id, command, store, startedAt, state } = journal.manifest;
  const open = (await journal.mayBeRunning()) ? "running" : "interrupted";
  const shown = state === "unfinished" ? open : state === "undoing" ? "partly undone" : state;
  return { run: id, command, source: store, startedAt, state: shown, bytes: await journal.bytes() };
}

export async function listRuns(home: Home): Promise<RunSummary[]> {
  return mapLimited(await Journal.all(home), 8, summaryOf);
}

/** Removes the journals of the named runs, or else of all that have ended but the newest `keep`. */
export async function pruneRuns(home: Home, named: readonly string[], keep: number): Promise<RunSummary[]> {
  // That of a run with --from is all that keeps its results from being stepped again.
  const ended = (await Journal.all(home)).filter(
    ({ manifest }) => ["undone", "finished"].includes(manifest.state) && !holdsResults(manifest),
  );
  const doomed =
    named.length > 0
      ? await mapLimited(named, 1, (id) => Journal.named(home, id))
      : ended.reverse().slice(keep).reverse();
  const removed = await mapLimited(doomed, 8, summaryOf);
  const running = removed.find(({ state }) => state === "running");
  if (running) throw new SchemachainError("CONFLICT", `The run ${running.run} is still going. Stop it first.`);
  for (const journal of doomed) await journal.remove();
  return removed;
}
