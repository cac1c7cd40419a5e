import type { Leg } from "../../engine/chain/route.js";
import { FIRST_WATCHED } from "./protocol.js";

/** A prime, so that data which repeats itself in round numbers is still seen from all sides. */
const EVERY = 307;

/** Chooses the documents that a run which writes watches for lost values. Watching all would halve its speed. */
export class LossSample {
  private readonly counts = new Map<Leg, number>();
  private position: number | undefined;

  /** Each job counts from a number that its first text gives, so the choice is the same in whichever thread. */
  beginJob(): void {
    this.position = undefined;
  }

  /** Whether the job's next document is drawn, whatever its place in its route. */
  draws(text: string): boolean {
    this.position = this.position === undefined ? checksum(text) : this.position + 1;
    return this.position % EVERY === 0;
  }

  /** @param first the leg with which a document's route starts */
  isEarly(first: Leg): boolean {
    const count = (this.counts.get(first) ?? 0) + 1;
    this.counts.set(first, count);
    return count <= FIRST_WATCHED;
  }
}

function checksum(text: string): number {
  let sum = 0;
  for (let at = 0; at < text.length; at += 1 + (text.length >> 12)) sum = (sum * 31 + text.charCodeAt(at)) % EVERY;
  return sum;
}
