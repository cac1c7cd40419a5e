import { indexKeys, keyText } from "../../../engine/constraints/keys.js";
import { SchemachainError } from "../../../engine/errors/error.js";
import { carry } from "../records/carry.js";
import type { Entry, Records } from "../records/records.js";
import { reject } from "../records/set-aside.js";
import { withoutStamp } from "../records/stamps.js";
import type { Target } from "../target.js";
import { keepAlive, type AnyTransaction } from "../transactions.js";
import type { Mend } from "./mend.js";

export interface Search {
  records: Records;
  index?: string;
  range?: IDBKeyRange;
  count?: number;
}

/** Reads records, and hands out none that is not of its store's version, whoever wrote it. */
export class Reader {
  /** What is to be done about those that were not, once the transaction is over. By their names. */
  readonly mends = new Map<string, Mend>();

  constructor(
    private readonly target: Target,
    private readonly transaction: AnyTransaction,
    private readonly behind: readonly string[],
  ) {}

  async read(search: Search): Promise<Entry[]> {
    const { records, index, range, count } = search;
    const store = this.transaction.objectStore(records.layout.name);
    const source = index === undefined ? store : store.index(index);
    for (let limit = count; ;) {
      const needsKeys = records.layout.keyPath === null;
      const [values, keys] = await Promise.all([
        source.getAll(range, limit),
        needsKeys ? source.getAllKeys(range, limit) : [],
      ]);
      const found: Entry[] = [];
      for (const [at, value] of (values as unknown[]).entries()) {
        const key = keys[at] ?? records.keyOf(value);
        const entry = records.isCurrent(value)
          ? { key, value: withoutStamp(value) }
          : await this.current(search, { key, value });
        if (entry) found.push(entry);
      }
      if (!count || !limit || found.length >= count || values.length < limit) return found;
      limit += count - found.length;
    }
  }

  /** Undefined for a record that is set aside, or that the index would not list here if it were current. */
  private async current({ records, index, range }: Search, stored: Entry): Promise<Entry | undefined> {
    const name = records.nameOf(stored.key);
    if (this.mends.get(name)?.reject) return undefined;
    let entry: Entry;
    try {
      entry = await this.upgraded(records, stored);
    } catch (error) {
      return this.bad(records, stored, error);
    }
    // A lazy store is not written by reads, and a record of a later version would lose by it.
    if (!this.behind.includes(records.layout.name) && !records.versionOf(stored.value).ancestors.has(records.version))
      this.mends.set(name, { records, stored, value: records.chain.hold(entry.value).value });
    const layout = records.layout.indexes.find((it) => it.name === index);
    const isListed = !layout || [...indexKeys(entry.value, layout).values()].some((it) => range?.includes(it) ?? true);
    return isListed ? entry : undefined;
  }

  private async upgraded(records: Records, stored: Entry): Promise<Entry> {
    const entry = await keepAlive(this.transaction, carry(records, stored), this.target.options.stepTimeout);
    const { name } = records.layout;
    if (this.behind.includes(name) && records.listing(entry.value) !== records.listing(stored.value)) {
      const advice = `Open the database without "${name}" in lazy, which upgrades all its records.`;
      throw new SchemachainError("STEP_FAILED", `A step changes this record's key or an indexed value. ${advice}`);
    }
    if (keyText(entry.key) === keyText(stored.key)) return entry;
    const advice = "Read it through raw(), store it anew, and delete it.";
    throw new SchemachainError(
      "STEP_FAILED",
      `Old code has written this record, and a step changes its key. ${advice}`,
    );
  }

  private bad(records: Records, stored: Entry, error: unknown): Entry | undefined {
    const { chain, options, version } = this.target;
    // A write might go on to replace the record, in the belief that there is none.
    if (options.onBadRecord && this.transaction.mode === ("readonly" as string)) {
      this.mends.set(records.nameOf(stored.key), { records, stored, reject: reject(options, records, stored, error) });
      return undefined;
    }
    // An earlier version is opened to mend the record that holds up an upgrade.
    const isMending = options.to !== undefined && chain.target(version.type, undefined).ancestors.has(version);
    if (isMending && !this.behind.includes(records.layout.name))
      return { ...stored, value: withoutStamp(stored.value) };
    throw records.blame(error, stored.key);
  }
}
