import type { Held } from "../../engine/chain/held.js";
import type { About, StepObserver } from "../../engine/chain/hop.js";
import type { Version } from "../../engine/chain/lineage.js";
import type { Direction, MaybePromise } from "../../engine/chain/model.js";

/** How documents are recognised, and what steps are told. */
export interface TaskOptions {
  type?: string;
  from?: string;
  skipForeign?: boolean;
  settings?: Readonly<Record<string, string>>;
}

/** What a run does to each document. It is plain data, so that threads and other machines can be told. */
export type Task = TaskOptions &
  (
    | { name: Direction; to?: string }
    | { name: "validate"; as?: string; producer?: string | true }
    | { name: "status" }
    | ViewsTask
  );

export interface ViewsTask {
  name: "views";
  support?: string[];
  retire?: string[];
}

/** The fields of a report that count documents per type and name. A name alone counts for the document's own type. */
export type Counts = Partial<
  Record<"supported" | "removed" | "deprecated" | "embedded", readonly (string | [type: string, name: string])[]>
>;

/** What a task is given with each document, and tells about it. */
export interface Visit extends About {
  /** The version, where it is kept outside the document. */
  readonly from?: string;
  /** The version as it was found. */
  found?: Version;
  /** The version of the valid document that the task ends with. */
  reached?: Version;
  /** Names under which the document is counted in the report, for the type of `found`. */
  counts?: Counts;
  /** To be passed to the chain, so that steps are timed and watched for losses. */
  readonly observer: StepObserver;
}

/** Gives back the same `document` if it needs no change. Throws if the document fails. */
export type Work = (document: Held, visit: Visit) => MaybePromise<Held>;

export function changesDocuments({ name }: Task): boolean {
  return name !== "validate" && name !== "status";
}

/** The versions that the user named, which must exist before a document is read. */
export function versionsNamedIn(task: Task): string[] {
  if (task.name === "views") return [...(task.support ?? []), ...(task.retire ?? [])];
  return [task.from, "to" in task ? task.to : undefined, "as" in task ? task.as : undefined].filter(
    (it) => it !== undefined,
  );
}

/** Picked one by one, since a task is sent to workers, and the other options may hold a password. */
export function taskOptions({ type, from, skipForeign, settings }: TaskOptions): TaskOptions {
  return { type, from, skipForeign, settings };
}
