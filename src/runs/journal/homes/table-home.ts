import { openJournalTable } from "../../../stores/open-store.js";
import { retrying } from "../../../stores/retry.js";
import { storeFailure } from "../../../stores/store-failure.js";
import { journalTableOf, journalTablesIn, type JournalTable, type Staged } from "../../../stores/sql/journal-table.js";
import type { Store } from "../../../stores/store.js";
import { toBytes } from "../../../system/atomic-files/bytes.js";
import type { Source } from "../../api.js";
import { refuse } from "../../refuse.js";
import { EntryLogs, frameName } from "./entry-logs.js";
import type { Home, Kept } from "./home.js";

const NO_DATABASE = "--journal-table is for SQLite and PostgreSQL sources. Use --journal-dir.";

/** Journals in a table of the database whose rows they keep. */
export class TableHome extends EntryLogs implements Home {
  private readonly waiting = new Set<string>();

  static of(store: Store, name: string, isWritten: boolean): Home {
    const table = journalTableOf(store, name) ?? refuse(NO_DATABASE);
    return new TableHome(table, isWritten ? table.staged : undefined);
  }

  static async allIn(store: Store): Promise<Home[]> {
    return (await retrying(store, () => journalTablesIn(store))).map((table) => new TableHome(table));
  }

  static async at(source: Source | undefined, name: string): Promise<Home> {
    if (source === undefined) refuse("To find the --journal-table, name its database with --source.");
    if (typeof source === "object" && "list" in source) return TableHome.of(source, name, false);
    const url = typeof source === "string" ? source : "source" in source ? source.source : "";
    const { table, close } = (await openJournalTable(url, name)) ?? refuse(NO_DATABASE);
    return new TableHome(table, undefined, close);
  }

  /** @param staged what the store that is written under this journal takes along */
  private constructor(
    private readonly table: JournalTable,
    private readonly staged?: Staged,
    private readonly disconnect?: () => unknown,
  ) {
    super();
  }

  get name(): string {
    return this.table.title;
  }

  async namesIn(folder: string): Promise<string[]> {
    return (await this.patiently(() => this.table.list(folder, true))).map(([name]) => name);
  }

  async list(folder: string): Promise<Kept[]> {
    return (await this.patiently(() => this.table.list(folder, false))).map(([name, size]) => ({ name, size }));
  }

  read(name: string): Promise<Buffer | undefined> {
    return this.patiently(() => this.table.read(name));
  }

  write(name: string, content: Uint8Array | string): Promise<void> {
    return this.patiently(() => this.table.write(name, toBytes(content), true));
  }

  /** It is read back, since the repeat of an insert meets the first. */
  async create(name: string, content: string): Promise<boolean> {
    await this.patiently(() => this.table.write(name, toBytes(content), false));
    return String(await this.read(name)) === content;
  }

  age(name: string): Promise<number | undefined> {
    return this.patiently(() => this.table.age(name));
  }

  remove(name: string): Promise<void> {
    return this.patiently(() => this.table.remove(name));
  }

  override async append(log: string, offset: number, frame: Uint8Array, precedesWrite = false): Promise<void> {
    const { staged, waiting } = this;
    const name = frameName(log, offset);
    for (const earlier of [...waiting]) {
      const content = staged?.get(earlier);
      if (content && precedesWrite) continue;
      // No write has taken it along, and a log may have no gap.
      if (content) await this.write(earlier, content);
      [staged, waiting].forEach((it) => it?.delete(earlier));
    }
    if (!staged || !precedesWrite) return this.write(name, frame);
    staged.set(name, frame);
    waiting.add(name);
  }

  /** What is staged stays, since a write that was given up may still be made. */
  async close(): Promise<void> {
    await this.disconnect?.();
  }

  private patiently<T>(call: () => Promise<T>): Promise<T> {
    return retrying(this.table, call).catch((error: unknown) => {
      throw storeFailure(`${this.name} cannot be used`, error);
    });
  }
}
