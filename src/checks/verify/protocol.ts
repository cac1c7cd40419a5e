/* What `verify` and the process that runs its steps say to each other. Documents travel as text, so numbers stay exact. */
import type { Direction } from "../../engine/chain/model.js";
import type { Failure } from "../../engine/errors/error.js";

export interface Setup {
  root: string;
  python: string | undefined;
  /** Sets the clock ahead and runs each step twice, to bring out results that depend on the time or on earlier calls. */
  later: boolean;
}

/** One file of one link. */
export interface StepName {
  type: string;
  direction: Direction;
  from: string;
  to: string;
  file: string;
}

export type Request =
  | { task: "load"; step: StepName }
  | { task: "run"; step: StepName; json: string }
  | { task: "convert"; type: string; from: string; to: string; direction: Direction; json: string };

export interface Success {
  json: string;
  consumes: readonly string[];
  lost: string[];
}

export interface Mishap extends Failure {
  /** Where in the step's code it was thrown. */
  site?: string;
  /** The process hung or ended, which makes another try costly. */
  fatal?: boolean;
}

export type Reply = Success | { error: Mishap };
