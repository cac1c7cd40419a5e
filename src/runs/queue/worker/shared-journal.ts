import path from "node:path";
import { SchemachainError } from "../../../engine/errors/error.js";
import { member } from "../../../engine/json/value.js";
import type { Recorded, Recorder } from "../../../stores/writer.js";
import { statOf } from "../../../system/atomic-files/draft.js";
import { readJsonFile } from "../../../system/text-files.js";
import { Journal } from "../../journal/folder.js";
import { JournalWriter } from "../../journal/writer.js";

const NOTHING_RECORDED: Recorded = { settle: () => Promise.resolve() };

/** This worker's log in the journal that the coordinator made. It never makes a journal itself. */
export class SharedJournal {
  readonly folder: string;
  private readonly writer: JournalWriter;

  /** @param homes where to look for it */
  constructor(id: string, homes: string[], keepsAfter: boolean) {
    const journal = homes.flatMap((home) => Journal.all(home)).find(({ manifest }) => manifest.id === id);
    if (!journal) {
      const advice =
        "Give the run a --journal-dir that all machines reach, and give the worker its own path to that folder with --journal-dir.";
      throw new SchemachainError("BAD_JOURNAL", `The run's journal is not in ${homes.join(" or ")}. ${advice}`);
    }
    this.folder = journal.folder;
    this.writer = new JournalWriter(journal, keepsAfter);
    this.assertOpen();
  }

  /** Asks before and after, because `undo` may begin while workers outlive their coordinator. */
  async keep(record: (writer: Recorder) => Promise<Recorded>): Promise<Recorded> {
    this.assertOpen();
    const recorded = await record(this.writer);
    this.assertOpen();
    return recorded;
  }

  close(): void {
    this.writer.close();
  }

  private assertOpen(): void {
    const manifest = path.join(this.folder, "run.json");
    if (statOf(manifest) && member(readJsonFile(manifest), "state") === "unfinished") return;
    const message = `The journal ${this.folder} has been undone, closed or removed. Run the command again.`;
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
  };
}
