import path from "node:path";
import { SchemachainError } from "../../../engine/errors/error.js";
import type { Store } from "../../../stores/store.js";
import type { Recorded, Recorder } from "../../../stores/writer.js";
import { openHome, type JournalOptions } from "../../journal/homes/open-home.js";
import { Journal } from "../../journal/journal.js";
import { JournalWriter } from "../../journal/writer.js";

const NOTHING_RECORDED: Recorded = { settle: () => Promise.resolve() };

/** The folder that a worker must show to share with the coordinator. Any other home has one address everywhere. */
export function sharedFolderOf({ home, place }: Journal): string | undefined {
  return home.folder && path.join(home.folder, place);
}

/** This worker's log in the journal that the coordinator made. It never makes a journal itself. */
export class SharedJournal {
  readonly folder: string | undefined;
  readonly writer: JournalWriter;

  /** @param places where to look for it */
  static async open(id: string, root: string, places: JournalOptions[], store: Store): Promise<SharedJournal> {
    const tried = new Set<string>();
    for (const place of places) {
      const home = await openHome(root, place, store);
      try {
        const journal = await Journal.find(home, id);
        if (journal) return await new SharedJournal(journal, place, store.normalises === true).assertOpen();
      } catch (error) {
        await home.close();
        throw error;
      }
      tried.add(home.name);
      await home.close();
    }
    const advice =
      "Give the run a --journal-dir that all machines reach, such as a bucket, or a --journal-table, or give the worker its own path to that folder with --journal-dir.";
    throw new SchemachainError("BAD_JOURNAL", `The run's journal is not in ${[...tried].join(" or ")}. ${advice}`);
  }

  private constructor(
    private readonly journal: Journal,
    /** Where it was found. */
    readonly place: JournalOptions,
    keepsAfter: boolean,
  ) {
    this.folder = sharedFolderOf(journal);
    this.writer = new JournalWriter(journal, keepsAfter);
  }

  /** Asks before and after, because `undo` may begin while workers outlive their coordinator. */
  async keep(record: (writer: Recorder) => Promise<Recorded>): Promise<Recorded> {
    await this.assertOpen();
    const recorded = await record(this.writer);
    await this.assertOpen();
    return recorded;
  }

  close(): Promise<void> {
    return this.journal.home.close();
  }

  private async assertOpen(): Promise<this> {
    const { home, manifest } = this.journal;
    if ((await Journal.find(home, manifest.id))?.manifest.state === "unfinished") return this;
    const message = `The journal ${manifest.id} in ${home.name} has been undone, closed or removed. Run the command again.`;
    throw new SchemachainError("BAD_JOURNAL", message);
  }
}

/** What a range does before it overwrites anything: it declares the keys, and keeps their originals. */
export function recorderFor(journal: SharedJournal | undefined, intend: (keys: string[]) => Promise<void>): Recorder {
  const both = async (keys: string[], record: (writer: Recorder) => Promise<Recorded>): Promise<Recorded> => {
    await intend(keys);
    return journal ? journal.keep(record) : NOTHING_RECORDED;
  };
  return {
    record: (writes) =>
      both(
        writes.map(({ key }) => key),
        (writer) => writer.record(writes),
      ),
    recordFile: (write) => both([write.key], (writer) => writer.recordFile(write)),
    uploadsOf: journal && ((key) => journal.writer.uploadsOf(key)),
  };
}
