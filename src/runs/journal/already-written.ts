import { toLabel } from "../../engine/chain/label.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { locationOf, type Location } from "../../stores/location.js";
import { retrying } from "../../stores/retry.js";
import type { Store, Stored } from "../../stores/store.js";
import type { ChangeOptions } from "../api.js";
import { refuse } from "../refuse.js";
import { changesDocuments, type Task } from "../tasks/task.js";
import { EarlierRun, fullName, type Told } from "./earlier-run.js";
import { holdsResults } from "./format.js";
import type { Home } from "./homes/home.js";
import { journalOptionsFor, openHome, usualHomes } from "./homes/open-home.js";
import { Journal } from "./journal.js";
import type { Original, OriginalFile } from "./reader.js";
import { stateOf, type Content } from "./state-of.js";

/** The run that wrote a value, or why the value fails. There is none for a value that has the given version. */
export type Verdict = { run: string } | SchemachainError;

type Records = [run: EarlierRun, record: Original | OriginalFile][];

/**
 * With `--from`, a result may have nothing to show that it is one, and only journals can tell. A write is in its
 * journal before it is in the store. So whoever reads a value, and the journals after that, learns of the write even
 * if another process has only just made it.
 */
export class AlreadyWritten {
  private readonly runs = new Map<string, EarlierRun>();
  private readonly unrelated = new Set<string>();
  private turn: Promise<unknown> = Promise.resolve();

  /** Undefined where each document tells its version. The caller closes it. */
  static async open(
    root: string,
    store: Store,
    task: Task,
    options: ChangeOptions,
  ): Promise<AlreadyWritten | undefined> {
    const from = task.from === undefined ? undefined : toLabel(task.from);
    const hasColumn = store.versionKind !== undefined;
    const told = { from, at: options.at, hasColumn, column: store.address?.versionColumn };
    if (!changesDocuments(task) || (from === undefined && !hasColumn)) return undefined;
    if (options.write && options.journal === false && !hasColumn) {
      refuse(
        "With --from, only the journal tells which documents have been written, and keeps them from being stepped " +
          "twice. Leave out --no-journal, or write a copy with --out.",
      );
    }
    const location = await retrying(store, () => locationOf(store), options.signal);
    const home = await openHome(root, journalOptionsFor(store, options), store);
    return new AlreadyWritten(home, () => usualHomes(root, store), location, told);
  }

  private constructor(
    private readonly home: Home,
    private readonly usualHomes: () => Promise<Home[]>,
    private readonly location: Location,
    private readonly told: Told,
  ) {}

  /** Refuses a run that could not recognise what earlier ones have written. */
  async check(): Promise<void> {
    await this.recordsOf([]);
    const known = new Set(await this.home.namesIn("runs"));
    for (const home of await this.usualHomes()) {
      for (const journal of (await Journal.all(home)).filter(({ manifest }) => !known.has(manifest.id))) {
        const run = EarlierRun.of(journal, this.location, this.told);
        if (!run || !(await run.bearsOn(this.location))) continue;
        const how = run.from === undefined ? "--version-column" : `--from ${run.from}`;
        refuse(
          `The run ${run.id} has written here with ${how}, and its journal is in ${home.name}. ` +
            "So that nothing is stepped twice, keep the journal there, or undo that run first.",
        );
      }
    }
  }

  /** For values that have just been read. A run that wrote a version column too has left nothing in doubt there. */
  async ofValues(values: readonly Stored[]): Promise<Map<Stored, Verdict>> {
    const verdicts = new Map<Stored, Verdict>();
    const records = values.length > 0 ? await this.recordsOf(values.map(({ key }) => key)) : [];
    for (const [at, value] of records.length > 0 ? values.entries() : []) {
      const label = value.version == null ? this.told.from : toLabel(String(value.version));
      const relevant = records[at]?.filter(([run]) => value.version == null || !run.hasVersionColumn);
      const verdict = await this.judge(relevant, value, label);
      if (verdict) verdicts.set(value, verdict);
    }
    return verdicts;
  }

  /** For a file or a large value that has just been opened. */
  async ofStream(key: string, content: Content): Promise<Verdict | undefined> {
    return this.judge((await this.recordsOf([key]))[0], content, this.told.from);
  }

  close(): Promise<void> {
    return this.home.close();
  }

  /** Callers take turns, and each reads the journals anew: an earlier look may have come before its own read. */
  private recordsOf(keys: string[]): Promise<Records[]> {
    const look = async (): Promise<Records[]> => {
      await this.catchUp();
      const all: Records[] = [];
      for (const key of this.runs.size > 0 ? keys : []) {
        const [name, records] = [fullName(this.location, key), [] as Records];
        for (const run of this.runs.values())
          for (const record of await run.recordsOf(name)) records.push([run, record]);
        all.push(records);
      }
      return all;
    };
    return (this.turn = this.turn.then(look, look));
  }

  private async catchUp(): Promise<void> {
    for (const id of new Set([...this.runs.keys(), ...(await this.home.namesIn("runs"))])) {
      if (this.unrelated.has(id)) continue;
      const journal = await Journal.find(this.home, id);
      const counts = journal !== undefined && (!journal.manifest.given || holdsResults(journal.manifest));
      const run = counts ? (this.runs.get(id) ?? EarlierRun.of(journal, this.location, this.told)) : undefined;
      if (run) await this.runs.set(id, run).get(id)?.catchUp(this.location, this.told);
      else this.runs.delete(id);
      if (journal && !run) this.unrelated.add(id);
    }
  }

  /** @param label the version that the value is taken for */
  private async judge(all: Records = [], content: Content, label: string | undefined): Promise<Verdict | undefined> {
    if (label === undefined) return undefined;
    const records = all.filter(([run]) => run.hasPassed(label));
    let writer: EarlierRun | undefined;
    for (const [run, record] of records) {
      const state = await stateOf(record, content);
      // The write was never made, or a backup has been restored. What `undo --force` writes is an original.
      if (state === (run.holdsEdits ? "written" : "original")) return undefined;
      if (state === "written") writer = run;
    }
    // A run that never had this version vouches only for its very results: its originals did not have it either.
    for (const [run, record] of all)
      if (!writer && run.isBeyond(label) && (await stateOf(record, content)) === "written") writer = run;
    const [last] = records.at(-1) ?? [];
    const conflict = ({ id, from }: EarlierRun, rest: string): SchemachainError =>
      new SchemachainError("CONFLICT", `The run ${id} wrote it with --from ${from}, ${rest} ${id}`);
    if (!writer)
      return (
        last &&
        conflict(
          last,
          "and it has changed since, so its version is not known. It is left as it is. If all which that run wrote " +
            `has the version ${label} again: schemachain runs --prune`,
        )
      );
    const startOver = "It is left as it is. Run this command again after: schemachain undo";
    if (this.told.hasColumn && !writer.hasVersionColumn)
      return conflict(writer, `and not its version column. ${startOver}`);
    if (writer.from !== label)
      return conflict(
        writer,
        `and took it past version ${label}. Give --from the version that it has now, or: schemachain undo`,
      );
    const at = writer.narrowerThan(this.told);
    if (at !== undefined) return conflict(writer, `but only the documents at "${at}". ${startOver}`);
    return { run: writer.id };
  }
}

/** What a report says of the values that were left for having been written, counted by run. */
export function alreadyWrittenNotes(byRun: ReadonlyMap<string, number>, { from }: Task): string[] {
  return [...byRun].map(
    ([run, count]) =>
      `Not stepped again: ${count} that the run ${run} has written with --from ${from}. To take them further, give ` +
      `--from the version that they have now. To start over: schemachain undo ${run}`,
  );
}
