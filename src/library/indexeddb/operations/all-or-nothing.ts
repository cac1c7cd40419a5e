import type { Chain } from "../../../engine/chain/chain.js";
import { SchemachainError } from "../../../engine/errors/error.js";
import type { Transaction } from "../api.js";
import { abort, ping, storeError, type AnyTransaction } from "../transactions.js";

export type Mode = "readonly" | "readwrite";
export type Call = keyof Transaction;

export const MODES: Record<Call, Mode> = {
  get: "readonly",
  getAll: "readonly",
  getAllKeys: "readonly",
  getFromIndex: "readonly",
  getAllFromIndex: "readonly",
  count: "readonly",
  add: "readwrite",
  put: "readwrite",
  update: "readwrite",
  delete: "readwrite",
  clear: "readwrite",
};

/** An object with all of a transaction's methods, which hands each call to one function. */
export function callsTo(take: (call: Call, args: unknown[]) => Promise<unknown>): Transaction {
  const methods = Object.keys(MODES).map((call) => [call, (...args: unknown[]) => take(call as Call, args)]);
  return Object.fromEntries(methods) as Transaction;
}

export function perform(operations: Transaction, call: Call, args: unknown[]): Promise<unknown> {
  return (operations[call] as (...all: unknown[]) => Promise<unknown>).apply(operations, args);
}

const ignore = (): void => undefined;

/**
 * Runs an application's function in a transaction. Left to itself, IndexedDB would commit what was done before a write
 * that we refuse, or before a wait for anything but a request.
 */
export class AllOrNothing {
  /** Why it was undone. */
  private failure: { error: unknown } | undefined;
  private pending = 0;
  private hasReturned = false;
  /** `update` reads before it writes. So later calls wait for it. */
  private lastUpdate: Promise<unknown> | undefined;

  constructor(
    private readonly chain: Chain,
    private readonly transaction: AnyTransaction,
    private readonly operations: Transaction,
  ) {}

  async run<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    if (this.transaction.mode === "readwrite") this.watch().catch(ignore);
    let result: T;
    try {
      result = await work(callsTo((call, args) => this.take(call, args)));
    } catch (error) {
      this.undo(error);
      throw error;
    } finally {
      this.hasReturned = true;
    }
    await this.transaction.done.catch((error: unknown) => Promise.reject((this.failure?.error ?? error) as Error));
    return result;
  }

  private async watch(): Promise<void> {
    do await ping(this.transaction);
    while (this.pending > 0 && !this.hasReturned);
    if (this.hasReturned) return;
    const problem =
      "The transaction was undone: it awaited something else than its own calls, and would have ended there";
    this.undo(new SchemachainError("STORE_FAILED", `${problem}. Do that before or after it.`));
  }

  private undo(error: unknown): void {
    if (!this.failure && (abort(this.transaction) || this.transaction.error)) this.failure = { error };
  }

  private take(call: Call, args: unknown[]): Promise<unknown> {
    this.pending++;
    const performed = this.inOrder(call, args);
    const result: Promise<unknown> = performed.then(
      (value) => (this.pending--, value),
      (cause: unknown) => {
        this.pending--;
        const error = storeError(cause, `The ${call} on ${String(args[0])} failed`);
        if (MODES[call] === "readwrite") this.undo(error);
        // The transaction reports it, so a call that nobody awaits need not.
        if (this.failure) result.catch(ignore);
        throw this.failure?.error ?? error;
      },
    );
    if (call === "update") this.lastUpdate = performed.catch(ignore);
    return result;
  }

  private async inOrder(call: Call, [store, ...rest]: unknown[]): Promise<unknown> {
    if (this.lastUpdate) {
      // The caller may change its object as soon as the call has returned.
      if (["add", "put", "update"].includes(call)) rest[0] = this.chain.hold(rest[0]).value;
      await this.lastUpdate;
    }
    return perform(this.operations, call, [store, ...rest]);
  }
}
