import type { Chain } from "../engine/chain/chain.js";
import { openChain, type Opened } from "../library/open.js";
import { OwnFiles } from "../stores/files/own-files.js";
import type { Report, Source } from "./api.js";
import { itemTestFor } from "./bare-arrays.js";
import { AlreadyWritten } from "./journal/already-written.js";
import { intoDatabaseCopy } from "./outputs/database-copy.js";
import { planOutputs, type Outputs, type RunOptions } from "./outputs/plan.js";
import { passedOverIn } from "./passed-over.js";
import { changeInPlace, type Trace } from "./passes/in-place.js";
import { withSource, prepare, type OpenSource } from "./open-source.js";
import { readOrCopy } from "./passes/pass-over.js";
import { checkOptions, checkStore } from "./preflight.js";
import { copyNotes, tableNotes } from "./report/outside-notes.js";
import { reportOf, watchesLosses } from "./report/report.js";
import { globNotes, notationNotes } from "./report/source-notes.js";
import { evenIfStopped } from "./report/stopped-early.js";
import { Session, startThreads } from "./session.js";
import { checkSourceOptions, formNotes } from "./source-options.js";
import type { Task } from "./tasks/task.js";

/** Does a task to every document of a source. Rehearsals, copies and writes in place all go this way. */
export async function run(opened: Opened, from: Source, task: Task, options: RunOptions): Promise<Report> {
  const chain = openChain(opened);
  checkOptions(chain, task, options);
  const report = withSource(from, options.signal, async (source) => {
    const { store } = source;
    checkSourceOptions(source, options);
    checkStore(store, task);
    const own = new OwnFiles(opened.folder.root);
    if (store) await prepare(store, options, own);
    const { database, ...outputs } = planOutputs(opened.folder.root, own, source, options);
    const written = options.written ?? (store && (await AlreadyWritten.open(opened.folder.root, store, task, options)));
    try {
      if (!options.written) await written?.check();
      if (!store?.address || !database)
        return await pass(opened, chain, source, outputs, task, { ...options, written });
      return await intoDatabaseCopy(store.address, database, options, (copy, how) =>
        run(opened, copy, task, { ...how, written }),
      );
    } finally {
      if (!options.written) await written?.close();
    }
  });
  return evenIfStopped(opened, task, options.signal, report);
}

async function pass(
  opened: Opened,
  chain: Chain,
  source: OpenSource,
  outputs: Outputs,
  task: Task,
  options: RunOptions,
): Promise<Report> {
  const { store } = source;
  const pool = startThreads(opened, task, options, !store?.normalises);
  const abort = (): void => pool.close(new Error("The run was stopped."));
  options.signal?.addEventListener("abort", abort);
  let session: Session | undefined;
  try {
    session = new Session(pool, task, options, options.written);
    session.itemTest = itemTestFor(opened, task);
    const trace: Trace = {};
    const passing =
      store && options.write ? changeInPlace(opened, session, store, trace) : readOrCopy(session, source, outputs);
    await passing.catch((error: unknown) => {
      if (!options.signal?.aborted) throw error;
    });
    const { stopped } = session;
    const { notes: passedOver, ...unread } = passedOverIn(store, session.tally.unread);
    const copies = stopped === "signal" ? [] : [outputs.out, outputs.rejects];
    const stale = (await Promise.all(copies.map(async (it) => it?.leftovers?.(options.signal) ?? []))).flat();
    const notes = [...passedOver, ...stale, ...(trace.notes ?? []), ...(stopped ? [] : session.clashes.finish())];
    if (!stopped && (!store || store.holdsFiles)) notes.push(...formNotes(session.tally, options, opened.folder));
    notes.push(...tableNotes(store, session.tally, trace.resumedAfter), ...copyNotes(store, session));
    notes.push(...globNotes(store, session.tally, options), ...notationNotes(store, options));
    const facts = { ...trace, ...unread, notes, stopped, watchedLosses: watchesLosses(task, options) };
    return await reportOf(session.tally, task, opened.folder, chain, facts);
  } finally {
    options.signal?.removeEventListener("abort", abort);
    pool.close();
    session?.close();
  }
}
