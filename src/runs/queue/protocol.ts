/*
 * What a coordinator and its workers tell each other. A server holds these BullMQ queues:
 *   schemachain-runs     a Notice for each run that wants workers, with Calls as its log
 *   schemachain-ledgers  for each unfinished run, what its coordinator needs to attach again
 *   schemachain-<run>    the ranges of one run
 * Only the last is ever consumed. A worker reads a run's notice before it takes a range, so one that refuses the run
 * never holds any of its work.
 */
import type { Failure } from "../../engine/errors/error.js";
import type { OpenOptions } from "../../library/open.js";
import type { ChangeOptions, SourceOptions } from "../api.js";
import type { JournalOptions } from "../journal/homes/open-home.js";
import type { PlainTally } from "../report/tally.js";
import type { Task } from "../tasks/task.js";
import type { KeyRange, StoreAddress } from "../../stores/store.js";
import type { Fingerprint } from "../fingerprint.js";

export const QUEUE_FORMAT = 1;
/** Format 1 with further fields in the plan. A worker that would overlook them refuses a notice in this format. */
export const WIDER_FORMAT = 2;

const FIELDS_OF_FORMAT_1 = {
  task: ["name", "type", "to", "as", "producer", "support", "retire"],
  address: ["source", "table", "key", "column", "endpoint", "allowUnconditionalWrites"],
  open: ["maxDepth", "stepTimeout"],
  options: ["write", "failOnLoss", "maxSize"],
};

export function noticeFormatOf(plan: Plan): number {
  const isKnown = Object.entries(FIELDS_OF_FORMAT_1).every(([part, fields]) =>
    Object.keys(plan[part as keyof typeof FIELDS_OF_FORMAT_1]).every((field) => fields.includes(field)),
  );
  return isKnown ? QUEUE_FORMAT : WIDER_FORMAT;
}

/** What a run does. It holds no credentials. */
export interface Plan {
  task: Task;
  /** The store's `id`. */
  store: string;
  address: StoreAddress;
  /** For files, their folder as the user wrote it, which is how reports name them. */
  base?: string;
  fingerprint: Fingerprint;
  open: Pick<OpenOptions, "maxDepth" | "stepTimeout">;
  options: Pick<ChangeOptions, "write" | "failOnLoss" | "maxSize" | "rate"> & SourceOptions;
  listsAllFailures: boolean;
  /** With `--from` or a version column, where the journals are, which a run that keeps none reads too. */
  journals?: JournalOptions;
  /** `home` is a folder, or the URL of a bucket, which may have an `endpoint`. */
  journal?: { home: string; id: string; endpoint?: string; table?: string };
}

export interface Notice {
  format: number;
  run: string;
  plan: Plan;
  /** The process that leads the run. */
  coordinator: string;
  /** The workers whose markers the coordinator has found. */
  admitted: string[];
}

/** From a worker to the coordinator. A marker is the name of a file that it has put where it is about to write. */
export type Call = { worker: string } & ({ refusal: string } | { markers: Markers });

export interface Markers {
  journal?: string;
  source?: string;
}

export interface Range extends KeyRange {
  /** Its place in the order of the source. */
  index: number;
}

export type Counts = Pick<PlainTally, "total" | "changed" | "failed">;

/** The counts of a range from its start up to a key, as they are once the write under way has gone through. */
export interface Intent extends Counts, Pick<PlainTally, "versions"> {
  until: string;
}

export interface RangeProgress extends Counts {
  intent?: Intent;
}

export interface RangeResult {
  keys: number;
  milliseconds: number;
  tally: PlainTally;
  failures: Failure[];
  /** Whether it met keys or references, which only a run on one machine can check. */
  uncheckedKeys: boolean;
}

/** JSON as text, because PostgreSQL's `jsonb` refuses some characters that keys and messages may hold. */
export interface Packed<T> {
  json: string;
  /** Never set: it carries the type. */
  content?: T;
}

export function pack<T>(content: T): Packed<T> {
  return { json: JSON.stringify(content) };
}

export function unpack<T>({ json }: Packed<T>): T {
  return JSON.parse(json) as T;
}

/** A job that has reported nothing has the progress 0. */
export function progressOf({ progress }: { progress: unknown }): RangeProgress | undefined {
  return typeof progress === "object" && progress !== null ? unpack(progress as Packed<RangeProgress>) : undefined;
}
