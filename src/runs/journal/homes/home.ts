import type { ReadFrame } from "../frames.js";

export interface Kept {
  /** From the top of the home, as in `runs/<id>/run.json`. */
  name: string;
  size: number;
}

/** Where journals are kept. A write is atomic, and durable once its promise resolves. */
export interface Home {
  /** As messages give it, with no password. */
  readonly name: string;
  /** Present where the home is a folder of this machine. */
  readonly folder?: string;
  /** The names that stand directly in a folder. */
  namesIn(folder: string): Promise<string[]>;
  /** All that is below a folder. */
  list(folder: string): Promise<Kept[]>;
  read(name: string): Promise<Buffer | undefined>;
  write(name: string, content: Uint8Array | string): Promise<void>;
  /** False where the name is taken. Of two that try at once, one succeeds. */
  create(name: string, content: string): Promise<boolean>;
  /** The milliseconds since it was written, by the home's own clock, since those of two machines may differ. */
  age(name: string): Promise<number | undefined>;
  /** Removes a name, and all that is below it. */
  remove(name: string): Promise<void>;
  /**
   * Adds a frame to a log that has `offset` bytes so far.
   *
   * @param precedesWrite the frame may become durable only with the store's next write, in its transaction
   */
  append(log: string, offset: number, frame: Uint8Array, precedesWrite?: boolean): Promise<void>;
  /** @param start where the last frame that is known ends */
  frames(log: string, start?: number): AsyncIterable<ReadFrame>;
  frameAt(log: string, offset: number): Promise<ReadFrame | undefined>;
  close(): Promise<void>;
}
