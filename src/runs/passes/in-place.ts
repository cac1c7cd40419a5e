import type { Opened } from "../../library/open.js";
import { FileStore } from "../../stores/files/file-store.js";
import type { Store } from "../../stores/store.js";
import { Writer } from "../../stores/writer.js";
import { Writing } from "../../system/stopping.js";
import type { Report } from "../api.js";
import { journalOptionsFor, withHome } from "../journal/homes/open-home.js";
import type { Journal } from "../journal/journal.js";
import { abandonUploads } from "../journal/uploads.js";
import { linksOf } from "../journal/links.js";
import { journalFor, checkpointing, closeJournal, editNotes } from "../journal/resume.js";
import { JournalWriter } from "../journal/writer.js";
import type { Session } from "../session.js";
import { passOver } from "./pass-over.js";
import { StorePass } from "./store-pass.js";

/** What the report says of a run in place, however it ends. */
export type Trace = Pick<Report, "run" | "resumedAfter" | "notes">;

/** Changes a store under a journal, from where the same command was interrupted if it was. */
export function changeInPlace({ folder }: Opened, session: Session, store: Store, trace: Trace): Promise<void> {
  return withHome(
    folder.root,
    journalOptionsFor(store, session.options),
    async (home) => {
      const journal = await journalFor(home, folder, store, session.task, session.options);
      await changeUnder(journal, session, store, trace).finally(() => journal.release());
    },
    store,
  );
}

async function changeUnder(journal: Journal, session: Session, store: Store, trace: Trace): Promise<void> {
  if (FileStore.is(store) && store.selection.kind !== "file") {
    journal.manifest.links = linksOf(store, journal.manifest.links);
    if (journal.exists) await journal.save();
  }
  const leftUploads = journal.exists ? await abandonUploads(journal, store) : [];
  const log = journal.manifest.undoable ? new JournalWriter(journal, store.normalises === true) : undefined;
  const writer = new Writer(store, { journal: log, signal: session.options.signal });
  // Files are read from the top again, which is cheap, and also finds those that were added since.
  const resumes = !FileStore.is(store);
  let checkpoint = resumes && !session.options.restart ? await journal.checkpoint() : undefined;
  if (checkpoint && !(await new StorePass(session, store, {}).bearsOut(checkpoint))) checkpoint = undefined;
  const checkpoints = checkpointing(journal);
  trace.resumedAfter = checkpoint?.after;
  const writing = new Writing(session.options.signal);
  let complete = false;
  try {
    await writing.do(passOver(session, store, { writer }, checkpoint, resumes ? checkpoints.onPage : undefined));
    // A canary is a run of its own: it is undone on its own, and the full run starts from the top.
    complete = session.stopped === undefined || session.stopped === "limit";
  } finally {
    trace.notes = [...editNotes(journal), ...alteredNotes(writer), ...leftUploads, ...writing.notes];
    const close = async (): Promise<void> => {
      if (await journal.holdsOriginals()) trace.run = journal.manifest.id;
      if (!complete) await checkpoints.flush();
      await closeJournal(journal, complete);
    };
    // After a failure the journal reads as that of a killed run, which resumes all the same.
    await (complete ? close() : close().catch(() => undefined));
  }
}

export function alteredNotes({ altered }: Writer): string[] {
  const note = `The store itself changed ${altered} of the values as they were written, as a trigger does.`;
  return altered > 0 ? [note] : [];
}
