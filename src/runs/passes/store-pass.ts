import { FileStore, nameIn } from "../../stores/files/file-store.js";
import { largeValuesOf } from "../../stores/large-values.js";
import { storeFailure } from "../../stores/store-failure.js";
import type { KeyRange, Store, Stored, Write, WriteResult } from "../../stores/store.js";
import type { Writer } from "../../stores/writer.js";
import { passLargeValue } from "./large-value-pass.js";
import { passContainer } from "./as-one.js";
import { holdsMany, unitsFor, unitsOf, type Unit } from "./batches.js";
import { containerOf, leaveFile, outputFor, type Destination } from "./copy-file.js";
import { keptChanging, passFile } from "./file-pass.js";
import { inOrder } from "../in-order.js";
import type { Checkpoint } from "../journal/journal.js";
import type { Session } from "../session.js";
import { Outcome, type Input, type Result } from "../threads/protocol.js";

/** So that large documents take no more memory on a machine with more threads. */
const BYTES_AHEAD = 12 * 2 ** 20;

/** Each thread makes several copies of a document, so those longer than this go one at a time. */
const WORKED_ON_ALONE = 3 * 2 ** 20;

/** How often a document that the application keeps changing is read and worked on again. */
const ATTEMPTS = 12;

/** Told after each page: every key up to `after` is done, but for the `failed` ones. */
export type OnPage = (after: string, failed: string[]) => void | Promise<void>;

/** Takes the values of a store through the threads, and then back into the store or into a copy. */
export class StorePass {
  private failedKeys: string[] = [];
  private keysDone = 0;

  constructor(
    private readonly session: Session,
    private readonly store: Store,
    private readonly destination: Destination,
    /** How many keys there are, if known. */
    private readonly size?: number,
  ) {}

  /** Gives the number of keys that it met. */
  async range(range: KeyRange, onPage?: OnPage): Promise<number> {
    const { session } = this;
    const start = (unit: Unit) =>
      unit.kind === "documents" && !session.stopped ? session.start(this.inputOf(unit.values)) : undefined;
    const before = this.keysDone;
    const weight = (unit: Unit): number => {
      if (unit.kind !== "documents") return unit.kind === "containers" ? session.window : 1;
      if (unit.values.some(({ body }) => body.length > WORKED_ON_ALONE)) return session.window;
      const bytes = unit.values.reduce((sum, { body }) => sum + body.length, 0);
      return Math.max(1, (session.window * bytes) / BYTES_AHEAD);
    };
    for await (const [unit, ahead] of inOrder(unitsOf(session, this.store, range), session.window, start, weight)) {
      session.options.signal?.throwIfAborted();
      if (session.stopped && !this.destination.out) break;
      await this.settle(unit, ahead, 1);
      this.keysDone += unit.keys;
      if (this.size) session.fraction = Math.min(this.keysDone / this.size, 1);
      if (unit.done !== undefined && !session.stopped) await onPage?.(unit.done, this.failedKeys.splice(0));
      await session.pace();
    }
    return this.keysDone - before;
  }

  /** Reads these keys afresh, and works on them. */
  async keys(keys: readonly string[], attempt = 1): Promise<void> {
    if (keys.length === 0) return;
    const entries = keys.map((key) => ({ key }));
    for (const unit of await unitsFor(this.session, this.store, entries)) await this.settle(unit, undefined, attempt);
  }

  /** False where the last key that was done needs work again, as it does once a backup has been restored. */
  async bearsOut({ after, failed }: Checkpoint): Promise<boolean> {
    if (failed.includes(after)) return true;
    const [unit] = await unitsFor(this.session, this.store, [{ key: after }]);
    return (
      unit?.kind !== "documents" || (await this.session.start(this.inputOf(unit.values))).bodies?.[0] === undefined
    );
  }

  private async settle(unit: Unit, ahead: Result | undefined, attempt: number): Promise<void> {
    const { session, store } = this;
    const { writer } = this.destination;
    if (unit.kind === "documents") {
      const input = this.inputOf(unit.values);
      const result = await (ahead ? session.within(input, ahead) : session.start(input));
      return writer ? this.writeBack(writer, unit.values, result, attempt) : this.copy(unit.values, result);
    }
    if (unit.kind === "passed over") return unit.found.forEach(([why, key]) => session.tally.unread.add(why, key));
    if (unit.kind === "containers") return this.containers(unit.values, attempt);
    const [failedBefore, large] = [session.tally.failed, largeValuesOf(store)];
    if (unit.kind === "unreadable") await this.unreadable(unit);
    else if (unit.kind === "left") await this.leave(unit);
    else if (large) await passLargeValue(session, store, large, unit.key, this.destination);
    else if (FileStore.is(store)) await passFile(session, store, unit.key, this.destination);
    if (session.tally.failed > failedBefore) this.failedKeys.push(unit.key);
  }

  private inputOf(values: Stored[]): Input {
    const folder = FileStore.is(this.store) ? this.store.shownFolder : undefined;
    const keys = { names: values.map(({ key }) => key), folder };
    const kind = this.store.versionKind;
    const column = kind && { kind, stored: values.map(({ version = null }) => version) };
    return { kind: "values", bodies: values.map(({ body }) => body), keys, column };
  }

  private async unreadable({ key, error }: Extract<Unit, { kind: "unreadable" }>): Promise<void> {
    this.session.fail(nameIn(this.store, key), error);
    const copy = this.destination.rejects ?? this.destination.out;
    const value = copy && error.code === "TOO_LARGE" ? await this.store.read(key) : undefined;
    if (value) await copy?.put([value]);
  }

  private async leave({ key, value, verdict }: Extract<Unit, { kind: "left" }>): Promise<void> {
    const { session, store, destination } = this;
    if (holdsMany(store, value, session.options)) return leaveFile(session, containerOf(value), verdict, destination);
    session.leave(nameIn(store, key), verdict);
    await outputFor(verdict, destination)?.put([value]);
  }

  private count(values: Stored[], result: Result, leftOut?: ReadonlySet<number>): void {
    this.session.count(result, (index) => nameIn(this.store, values[index]?.key ?? ""), leftOut);
    for (const [index, { failure }] of result.remarks) if (failure) this.failedKeys.push(values[index]?.key ?? "");
  }

  private async copy(values: Stored[], result: Result): Promise<void> {
    const { out, rejects } = this.destination;
    this.count(values, result);
    if (!out) return;
    const diverted = (index: number): boolean => rejects !== undefined && result.outcomes[index] === Outcome.failed;
    await rejects?.put(values.filter((_, index) => diverted(index)));
    await out.put(
      values.flatMap(({ key, body }, index) => (diverted(index) ? [] : { key, body: result.bodies?.[index] ?? body })),
    );
  }

  private async writeBack(writer: Writer, values: Stored[], result: Result, attempt: number): Promise<void> {
    const indices: number[] = [];
    const writes: Write[] = [];
    values.forEach((expected, index) => {
      const body = result.bodies?.[index];
      if (body === undefined) return;
      indices.push(index);
      writes.push({ key: expected.key, body, version: result.newVersions?.get(index), expected });
    });
    const results = await writer.values(writes);
    this.count(values, result, new Set(indices.filter((_, at) => results[at] !== "written")));
    await this.followUp(writes, results, attempt);
  }

  /** Values with many documents, or zipped ones, are worked on in memory one by one, and written side by side. */
  private async containers(values: Stored[], attempt: number): Promise<void> {
    const { session, destination } = this;
    const forget = session.mark();
    const writes: Write[] = [];
    const recounts = new Map<string, () => void>();
    for (const value of values) {
      if (session.stopped && !destination.out) break;
      const { failed } = session.tally;
      const work = async (): Promise<void> => {
        const write = await passContainer(session, this.store, value, destination);
        if (write) writes.push(write);
      };
      recounts.set(value.key, await session.taped(work));
      if (session.tally.failed > failed) this.failedKeys.push(value.key);
    }
    let results: WriteResult[] = [];
    try {
      results = (await destination.writer?.values(writes)) ?? [];
    } finally {
      const unwritten = writes.filter((_, at) => results[at] !== "written");
      for (const { key } of unwritten) recounts.delete(key);
      if (unwritten.length > 0) [forget, ...recounts.values()].forEach((it) => it());
    }
    await this.followUp(writes, results, attempt);
  }

  private async followUp(writes: Write[], results: WriteResult[], attempt: number): Promise<void> {
    const again: string[] = [];
    writes.forEach(({ key }, at) => {
      const result = results[at];
      if (result === "written") return;
      if (result === "conflict" && attempt < ATTEMPTS) return void again.push(key);
      const error =
        result === "conflict" ? keptChanging() : storeFailure("It cannot be written, and is as it was", result);
      this.session.fail(nameIn(this.store, key), error);
      this.failedKeys.push(key);
    });
    // Alone, a document that is edited often spends the least time between its read and its write.
    for (const keys of attempt < 3 ? [again] : again.map((key) => [key])) await this.keys(keys, attempt + 1);
  }
}
