import type { Failure } from "../../engine/errors/error.js";
import type { OpenOptions } from "../../library/open.js";
import type { Declarations } from "../../checks/doubts/intended.js";
import type { StepName } from "../../repository/step-thread/calls.js";
import type { Notated, Piece } from "../../stores/file-forms/piece.js";
import type { Body, StoredVersion, VersionKind } from "../../stores/store.js";
import type { Facts } from "../../engine/constraints/facts.js";
import type { Counts, Task } from "../tasks/task.js";
import type { Keys } from "./keys.js";

/** What a thread is told once. */
export interface Setup {
  root: string;
  open: OpenOptions;
  task: Task;
  maxSize: number;
  /** In seconds. */
  stepTimeout: number;
  /** `none` where nobody wants the changed text; `split` gives the documents that fail apart from the rest. */
  output: "none" | "whole" | "split";
  keepsLayout: boolean;
  losses: "sample" | "report" | "fail";
  samples: boolean;
  /** Whether to gather what the checks across documents need. */
  facts: boolean;
}

/** How many more documents may be worked on, and how many more may fail. The rest pass untouched. */
export interface Budget {
  work: number;
  failures: number;
}

/** What a version column holds: for each document of a job, or for all of them. */
export interface VersionColumn {
  kind: VersionKind;
  stored: StoredVersion[] | StoredVersion;
}

export type Input = { keys: Keys; column?: VersionColumn } & (
  | Extract<Piece, { kind: "lines" | "items" | "single" }>
  /** Which documents it holds, and so their keys, shows only in the thread. */
  | (Notated & { file: string })
  /** Those that are `unreadable` fail without being read. */
  | { kind: "values"; bodies: Body[]; unreadable?: Map<number, Failure> }
);

export interface Job {
  input: Input;
  budget: Budget;
  /** Documents that ended an earlier thread. They fail without being tried again. */
  doomed?: Map<number, Failure>;
  /** One document at a time, so that a crash shows which one it was. */
  serial?: boolean;
}

/** `skipped` stands for a blank line, a foreign value, or a document past the budget. */
export const Outcome = { skipped: 0, unchanged: 1, changed: 2, failed: 3 } as const;

/** How many documents of each route a sample for losses begins with. */
export const FIRST_WATCHED = 1000;

/** The longest text whose change a rehearsal shows. */
export const LARGEST_SAMPLE = 200_000;

/** One document that a rehearsal has taken for its sample, on its way through the steps. */
export interface Stepped {
  /** What it was chosen by. */
  choice: { route: string; text: string; isDrawn: boolean };
  steps: (StepName & Declarations & { before: string; after: string })[];
}

/** What there is to say about a document besides its outcome. */
export interface Remark {
  failure?: Failure;
  isForeign?: true;
  isRepaired?: true;
  losses?: [step: string, pointer: string][];
  /** The document was watched for losses: as one of its thread's first of a route, or because it was drawn. */
  watched?: "early" | "drawn";
  sample?: { to: string; before: string; after: string; isNotated?: boolean };
  stepped?: Stepped;
  counts?: Counts;
  facts?: Facts;
}

export interface Result {
  /** One for each line, item or value. */
  outcomes: Uint8Array;
  /** For each, its place in `versions` plus one; 0 where the version is not known. */
  found: Uint16Array;
  versions: [type: string, label: string][];
  remarks: Map<number, Remark>;
  /** For a piece of a file: its new bytes, and with `split` those of the documents that failed. */
  bytes?: Uint8Array;
  rejected?: Uint8Array;
  /** With a version column: by index, what must be written to it. Such a document counts as changed. */
  newVersions?: Map<number, string | number>;
  /** For values: the new body of each that changed. */
  bodies?: (Body | undefined)[];
  /** For JSONC and YAML: the documents' keys, and the places at which `at` leads nowhere. */
  keys?: Keys;
  misses?: string[];
}
