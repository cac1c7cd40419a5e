import { openChain, type Opened } from "../library/open.js";
import { OwnFiles } from "../stores/files/own-files.js";
import type { Report, Source } from "./api.js";
import { intoDatabaseCopy } from "./outputs/database-copy.js";
import { planOutputs, type RunOptions } from "./outputs/plan.js";
import { mayHideDocuments, passedOverIn } from "./passed-over.js";
import { changeInPlace, type Trace } from "./passes/in-place.js";
import { withSource, prepare } from "./open-source.js";
import { readOrCopy } from "./passes/pass-over.js";
import { checkOptions } from "./preflight.js";
import { reportOf, watchesLosses } from "./report/report.js";
import { Session, startThreads } from "./session.js";
import { checkSourceOptions, formNotes } from "./source-options.js";
import type { Task } from "./tasks/task.js";

/** Does a task to every document of a source. Rehearsals, copies and writes in place all go this way. */
export async function run(opened: Opened, from: Source, task: Task, options: RunOptions): Promise<Report> {
  const chain = openChain(opened);
  checkOptions(chain, task, options);
  return withSource(from, async (source) => {
    const store = "store" in source ? source.store : undefined;
    checkSourceOptions(source, options);
    const own = new OwnFiles(opened.folder.root);
    if (store) await prepare(store, options, own);
    const { database, ...outputs } = planOutputs(opened.folder.root, own, source, options);
    if (store?.address && database)
      return intoDatabaseCopy(store.address, database, options, (copy, how) => run(opened, copy, task, how));
    const pool = startThreads(opened, task, options, !store?.normalises);
    const abort = (): void => pool.close(new Error("The run was stopped."));
    options.signal?.addEventListener("abort", abort);
    let session: Session | undefined;
    try {
      session = new Session(pool, task, options);
      const trace: Trace = {};
      const pass =
        store && options.write ? changeInPlace(opened, session, store, trace) : readOrCopy(session, source, outputs);
      await pass.catch((error: unknown) => {
        if (!options.signal?.aborted) throw error;
      });
      const { stopped } = session;
      const { skippedFiles, notes: passedOver } = passedOverIn(store, session.tally.unread);
      const stale = stopped === "signal" ? [] : Object.values(outputs).flatMap((it) => it?.leftovers?.() ?? []);
      const notes = [...passedOver, ...stale, ...(trace.notes ?? []), ...(stopped ? [] : session.clashes.finish())];
      if (!stopped && (!store || store.holdsFiles)) notes.push(...formNotes(session.tally, options, opened.folder));
      const facts = {
        ...trace,
        notes,
        skippedFiles,
        stopped,
        mayHideDocuments: mayHideDocuments(store, session.tally.unread),
        watchedLosses: watchesLosses(task, options),
      };
      return await reportOf(session.tally, task, opened.folder, chain, facts);
    } finally {
      options.signal?.removeEventListener("abort", abort);
      pool.close();
      session?.close();
    }
  });
}
