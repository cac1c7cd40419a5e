import type { Failure } from "../../engine/errors/error.js";
import { CrossCheck } from "../../engine/constraints/cross-check.js";
import type { Facts } from "../../engine/constraints/facts.js";
import type { Tally } from "./tally.js";

interface Recorder {
  tally: Tally;
  record(failures: readonly Failure[], again: boolean): void;
}

/** Fails documents that are valid alone but not together. Each has been counted already, and fails once. */
export class Clashes {
  private readonly check = new CrossCheck();
  /** Documents that may still fail for a reference, with whether they are counted as changed, or have failed. */
  private readonly states = new Map<string | undefined, "changed" | "failed">();

  constructor(private readonly recorder: Recorder) {}

  add(key: string, facts: Facts, changed: boolean): void {
    if (changed) this.states.set(key, "changed");
    this.fail(this.check.add(key, facts));
    if (facts.references.length === 0) this.states.delete(key);
  }

  /** Fails the references that nothing answered, and says what could not be checked. */
  finish(): string[] {
    this.fail(this.check.finish());
    return this.check.notes;
  }

  private fail(failures: Iterable<Failure>): void {
    for (const failure of failures) {
      const state = this.states.get(failure.key);
      if (state === "changed") this.recorder.tally.changed--;
      this.states.set(failure.key, "failed");
      this.recorder.record([failure], state === "failed");
    }
  }
}
