import { SchemachainError } from "../engine/errors/error.js";
import { FileStore } from "../stores/files/file-store.js";
import { JournalWriter } from "./journal/writer.js";
import { openChain, type Opened } from "../library/open.js";
import type { Store } from "../stores/store.js";
import type { ChangeOptions, Report, Source } from "./api.js";
import { copyFile, type Outputs } from "./copy-file.js";
import { databaseCopyOf, intoDatabaseCopy } from "./database-copy.js";
import { passFile } from "./file-pass.js";
import { openSource, type OpenSource } from "./open-source.js";
import { checkOptions, checkPlaces, outputsFor } from "./preflight.js";
import { reportOf, watchesLosses } from "./report.js";
import { checkpointing, closeJournal, journalFor } from "./resume.js";
import { retrying } from "./retry.js";
import { Session, startThreads } from "./session.js";
import { StorePass, type Destination, type OnPage } from "./store-pass.js";
import type { Task } from "./tasks/task.js";
import type { Pool } from "./threads/pool.js";

type Trace = Pick<Report, "run" | "notes" | "resumedAfter">;

/** Does a task to every document of a source. Rehearsals, copies and writes in place all go this way. */
export async function run(opened: Opened, from: Source, task: Task, options: ChangeOptions): Promise<Report> {
  const chain = openChain(opened);
  checkOptions(chain, task, options);
  const source = await openSource(from);
  let pool: Pool | undefined;
  let session: Session | undefined;
  const abort = (): void => pool?.close(new Error("The run was stopped."));
  options.signal?.addEventListener("abort", abort);
  try {
    if ("store" in source) await prepare(source.store, options);
    checkPlaces(source, options);
    const address = "store" in source ? source.store.address : undefined;
    const database = databaseCopyOf(address, options);
    if (address && database)
      return await intoDatabaseCopy(address, database, options, (copy, how) => run(opened, copy, task, how));
    pool = startThreads(opened, task, options, !("store" in source && source.store.normalises));
    session = new Session(pool, task, options);
    const trace: Trace = {};
    try {
      if ("store" in source && options.write) await changeInPlace(opened, session, source.store, trace);
      else await readOrCopy(session, source);
      if (!session.stopped) trace.notes = session.clashes.finish();
    } catch (error) {
      if (!options.signal?.aborted) throw error;
    }
    return await reportOf(session.tally, task, opened.folder, chain, {
      ...trace,
      stopped: session.stopped,
      watchedLosses: watchesLosses(task, options),
    });
  } finally {
    options.signal?.removeEventListener("abort", abort);
    pool?.close();
    session?.close();
    if ("store" in source && source.owned) await source.store.close?.();
  }
}

export async function prepare(store: Store, { write = false, signal }: ChangeOptions): Promise<void> {
  await retrying(store, async () => store.prepare?.({ write }), signal);
}

async function readOrCopy(session: Session, source: OpenSource): Promise<void> {
  const outputs: Outputs = outputsFor(source, session.options);
  let complete = false;
  try {
    if ("store" in source) await passOver(session, source.store, outputs);
    else {
      await copyFile(
        session,
        { key: source.name, name: source.name, rereadable: false, read: () => source.stream },
        outputs,
      );
      if (session.tally.total === 0) throw nothingIn(source.name);
    }
    complete = true;
  } finally {
    await outputs.rejects?.close(complete);
    await outputs.out?.close(complete);
  }
}

async function changeInPlace({ folder }: Opened, session: Session, store: Store, trace: Trace): Promise<void> {
  const journal = await journalFor(folder, store, session.task, session.options);
  const writer = journal.manifest.undoable ? new JournalWriter(journal, store.normalises === true) : undefined;
  // Files are read from the top again, which is cheap, and also finds those that were added since.
  const resumes = !FileStore.is(store);
  let checkpoint = resumes && !session.options.restart ? journal.checkpoint : undefined;
  if (checkpoint && !(await new StorePass(session, store, {}).bearsOut(checkpoint))) checkpoint = undefined;
  const checkpoints = checkpointing(journal);
  trace.resumedAfter = checkpoint?.after;
  let complete = false;
  try {
    await passOver(session, store, { journal: writer }, checkpoint, resumes ? checkpoints.onPage : undefined);
    // A canary is a run of its own: it is undone on its own, and the full run starts from the top.
    complete = session.stopped === undefined || session.stopped === "limit";
  } finally {
    writer?.close();
    if (journal.logs.length > 0) trace.run = journal.manifest.id;
    const closing = (complete ? Promise.resolve() : checkpoints.flush()).then(() => closeJournal(journal, complete));
    // After a failure the journal reads as that of a killed run, which resumes all the same.
    await (complete ? closing : closing.catch(() => undefined));
  }
}

async function passOver(
  session: Session,
  store: Store,
  destination: Destination,
  resume?: { after: string; failed: string[] },
  onPage?: OnPage,
): Promise<void> {
  if (FileStore.is(store) && store.selection.kind === "file")
    return passFile(session, store, store.keys[0] ?? "", destination);
  const size = session.options.onProgress && !resume ? await store.count?.().catch(() => undefined) : undefined;
  const pass = new StorePass(session, store, destination, size);
  await pass.keys(resume?.failed ?? []);
  const keys = await pass.range({ after: resume?.after }, onPage);
  if (keys === 0 && !resume && store.holdsFiles) throw nothingIn(store.id);
}

export function nothingIn(name: string): SchemachainError {
  const advice =
    "Check the path. In a folder only .json, .ndjson and .jsonl files count, zipped or not; a glob takes any name.";
  return new SchemachainError(
    "BAD_SOURCE",
    name === "stdin" ? "The input holds no documents." : `Nothing matches ${name}. ${advice}`,
  );
}
