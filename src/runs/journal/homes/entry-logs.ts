import { inOrder } from "../../in-order.js";
import { damagedAt, readFrame, type ReadFrame } from "../frames.js";
import type { Home } from "./home.js";

const FRAMES_AHEAD = 4;

export const frameName = (log: string, offset: number): string => `${log}/${String(offset).padStart(15, "0")}`;

/** The logs of a home in which nothing can grow: a log is a folder, and each frame is named by its offset. */
export abstract class EntryLogs implements Pick<Home, "append" | "frames" | "frameAt"> {
  abstract readonly name: string;
  abstract list(folder: string): ReturnType<Home["list"]>;
  abstract read(name: string): ReturnType<Home["read"]>;
  abstract write(name: string, content: Uint8Array): Promise<void>;

  append(log: string, offset: number, frame: Uint8Array): Promise<void> {
    return this.write(frameName(log, offset), frame);
  }

  async *frames(log: string, start = 0): AsyncGenerator<ReadFrame> {
    const offsets = (await this.list(log))
      .map(({ name }) => Number(name.slice(log.length + 1)))
      .filter((it) => !(it < start))
      .sort((a, b) => a - b);
    let end = start;
    for await (const [offset, read] of inOrder(offsets, FRAMES_AHEAD, (it) => this.frameAt(log, it))) {
      // A rule that expires old entries leaves a gap.
      if (offset !== end) throw damagedAt(`${log} in ${this.name}`, end);
      end = read.end;
      yield read;
    }
  }

  /** An entry is whole or absent, so one that is cut short is damaged. */
  async frameAt(log: string, offset: number): Promise<ReadFrame> {
    const name = `${log} in ${this.name}`;
    const bytes = (await this.read(frameName(log, offset))) ?? Buffer.alloc(0);
    const read = (start: number, length: number): Buffer => bytes.subarray(start - offset, start - offset + length);
    const frame = readFrame({ name, size: offset + bytes.length, read }, offset);
    if (!frame) throw damagedAt(name, offset);
    return frame;
  }
}
