import { SchemachainError } from "../engine/errors/error.js";
import type { Store } from "./store.js";

/** A value past this size is streamed, where its store can do that. */
export const LARGE_VALUE = 8 * 2 ** 20;

/** What a store has that can read and replace a value without holding it in memory. */
export interface LargeValues {
  open(key: string): Promise<LargeValue | undefined>;
  /** False where it cannot make that depend on the old value. */
  canReplace(): Promise<boolean>;
  /** Removes what a replacement has left, whose process was killed. */
  abandon(key: string, upload: string): Promise<void>;
}

/** One state of a value. */
export interface LargeValue {
  readonly size: number;
  /** Throws `CHANGED` once the value is in another state. */
  read(): AsyncIterable<Uint8Array>;
  /** @param track told the id of an upload before it holds anything; what it gives is called when that has ended */
  replacement(track?: UploadTracker): Replacement;
}

export type UploadTracker = (upload: string) => Promise<() => Promise<void>>;

export interface Replacement {
  write(bytes: Uint8Array): Promise<void>;
  /** False where the value has changed, and nothing was written. If it throws, that is not known. */
  finish(): Promise<boolean>;
  /** Does nothing after `finish` has succeeded. */
  discard(): Promise<void>;
}

export const CHANGED = new SchemachainError("CONFLICT", "It changed while it was read. Run the command again.");

export function largeValuesOf(store: Store): LargeValues | undefined {
  return (store as Store & { largeValues?: LargeValues }).largeValues;
}
