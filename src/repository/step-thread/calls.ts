/* The single calls that `check`, `verify` and `bundle` make. Documents travel as text, so numbers stay exact. */
import type { Direction, StepKind } from "../../engine/chain/model.js";
import type { Failure } from "../../engine/errors/error.js";
import type { StepFile } from "../folders/step-files.js";

export interface CallSetup {
  root: string;
  python?: string;
  /** Steps get these as `context.settings`. */
  settings?: Readonly<Record<string, string>>;
  quiet?: boolean;
  /** Sets the clock ahead and runs each step twice, to bring out results that depend on the time or on earlier calls. */
  later?: boolean;
  elsewhere?: Surroundings;
}

/** A time zone, with its offset from UTC, and a locale. */
export interface Surroundings {
  zone: string;
  minutes: number;
  locale: string;
}

export interface Route {
  type: string;
  direction: Direction;
  from: string;
  to: string;
}

/** One file of one link. */
export interface StepName extends Omit<Route, "direction"> {
  direction: StepKind;
  file: string;
}

export type Call =
  | { task: "load"; twins: [StepFile, ...StepFile[]] }
  | { task: "run"; step: StepName; json: string | undefined }
  | { task: "convert"; route: Route; json: string };

export interface Success {
  json: string;
  consumes: readonly string[];
  intended?: unknown;
  lost: string[];
}

export interface Mishap extends Failure {
  /** The thread hung or ended, which makes another try costly. */
  fatal?: boolean;
}

export type Reply = Success | { error: Mishap };
