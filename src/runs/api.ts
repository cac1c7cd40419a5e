import type { Change, Doubt } from "../checks/changes/api.js";
import type { ErrorCode, Failure } from "../engine/errors/error.js";
import type { Form } from "../stores/file-forms/piece.js";
import type { Store, StoreAddress } from "../stores/store.js";
import type { JournalOptions } from "./journal/homes/open-home.js";

/** A store, a stream of bytes, or a source as the command line names it. */
export type Source = Store | StoreAddress | string | AsyncIterable<Uint8Array>;

export interface Progress {
  /** Documents done so far. */
  total: number;
  changed: number;
  failed: number;
  /** From 0 to 1, where the size of the source is known. */
  fraction?: number;
}

/** Which files are read, and how. */
export interface SourceOptions {
  /** How each file holds its documents, whatever its name and content suggest. `json` is one, even if it is an array. */
  form?: Form;
  /** A JSON Pointer to the documents inside each value, with `*` for every item or member: `/users/*`. */
  at?: string;
  /** In a folder or bucket, read only what fits one of these globs, under any extension. */
  include?: readonly string[];
  /** In a folder or bucket, pass over what fits one of these globs. */
  exclude?: readonly string[];
}

export interface ReadOptions extends SourceOptions {
  /** The type of all documents. By default each document tells its own. */
  type?: string;
  /** The version of all documents, where it is kept outside them. A marker that says otherwise fails its document. */
  from?: string;
  /** Leave a value that no type's `match` accepts as it is, and count it as `foreign`. */
  skipForeign?: boolean;
  /** The most threads to use. The default is the number of cores, up to 8. */
  jobs?: number;
  /** The largest document, in bytes. The default is 256 MiB. */
  maxSize?: number;
  /** Stop after this many documents. A run that changes documents does not count those that are current. */
  limit?: number;
  /** Stop once this many documents have failed. */
  maxFailures?: number;
  /** The most documents per second. */
  rate?: number;
  /** A file for all failures, one JSON object a line. */
  failures?: string;
  /** Stops the run cleanly. It then resolves, with `stopped` in its report. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Told what the run is waiting for. */
  onMessage?: (message: string) => void;
}

export interface ValidateAllOptions extends ReadOptions {
  /** Validate against this version, whatever the marker says. */
  as?: string;
}

/** With neither `write` nor `out`, a run is a rehearsal. */
export interface ChangeOptions extends ReadOptions, JournalOptions {
  /** Change the source in place. */
  write?: boolean;
  /** Write a copy: to a file, to a folder that mirrors the source, or to a stream. */
  out?: string | NodeJS.WritableStream;
  /** Where the documents that fail go, instead of into `out`. */
  rejects?: string;
  /** Steps get these as `context.settings`. */
  settings?: Readonly<Record<string, string>>;
  /** False writes without keeping the originals, so that the run cannot be undone. */
  journal?: boolean;
  /** Start from the first key even if the same run was interrupted before. */
  restart?: boolean;
  /** Fail a document from which a step drops a value that it has not declared. */
  failOnLoss?: boolean;
}

export interface UpgradeAllOptions extends ChangeOptions {
  /** By default the current version. */
  to?: string;
}

/** Failures of one kind. */
export interface Cause {
  code: ErrorCode;
  step?: string;
  /** With `*` for array indices. */
  pointer?: string;
  /** That of the first failure. */
  message: string;
  /** That of the first failure, where a step threw. The others were thrown at the same line. */
  stack?: string;
  /** Whether the others have other messages. */
  varies?: boolean;
  count: number;
  /** The first few. */
  keys: string[];
}

/** The documents that break one rule at one place. A document may count in several. */
export interface ViolationCount extends Pick<Cause, "step" | "count" | "keys"> {
  pointer: string;
  /** The rule, without the value that breaks it. */
  message: string;
}

export interface Loss {
  step: string;
  pointer: string;
  count: number;
}

/** What the first document of a route looks like before and after. */
export interface Sample {
  key: string;
  type: string;
  from: string;
  to: string;
  /** Lines that start with `-`, `+` or a space. */
  diff: string;
}

export type CountsByVersion = Record<string, Record<string, number>>;

export interface Report {
  /** What to give to `undo`. Present when the run journalled a change. */
  run?: string;
  total: number;
  /** Documents that were changed, or would be in a rehearsal. */
  upgraded?: number;
  /** Documents that needed no change. */
  current?: number;
  failed: number;
  /** Of `upgraded`, those that a repair step mended. */
  repaired?: number;
  /** With `skipForeign`, the values that were left alone. They are not in `total`. */
  foreign?: number;
  /** With `from`, the rows, objects and files that were left because a run has written them. They are not in `total`. */
  alreadyWritten?: number;
  /** Files of a folder, glob or bucket that were passed over; a folder that was not looked into counts as one. See `notes`. */
  skippedFiles?: number;
  /** Documents per type and version, as they were found. */
  versions: CountsByVersion;
  /** The first 1,000. */
  failures: Failure[];
  /** All failures, grouped. */
  causes: Cause[];
  /** Every violation of a schema in the failures, grouped. */
  violations?: ViolationCount[];
  losses?: Loss[];
  /** Present where `losses` counts only a sample, of this many documents. More values may have been lost. */
  lossSample?: { documents: number };
  samples?: Sample[];
  /** From a rehearsal in which a step ran: what each step does to each place. */
  changes?: Change[];
  /** From such a rehearsal: what is probably a mistake. */
  doubts?: Doubt[];
  /** `changes` and `doubts` come from this many documents: the first, and those unlike any before them. */
  changeSample?: { documents: number };
  /** For each type, the versions before the current one that no document has. */
  unused?: Record<string, string[]>;
  /** Documents per type and version that they support as a consumer view. */
  supported?: CountsByVersion;
  /** Documents per type and pointer that `views --retire` removes. */
  removed?: CountsByVersion;
  /** Documents per type and deprecated version, or pointer of a deprecated property, that they still use. */
  deprecated?: CountsByVersion;
  /** From `status`: documents per type and version of the documents inside them. */
  embedded?: CountsByVersion;
  /** What was passed over, or could not be checked or kept. */
  notes?: string[];
  /** The run took up after this key, and counts only what it did itself. */
  resumedAfter?: string;
  /** Why the run ended before the source did. */
  stopped?: "signal" | "limit" | "max-failures";
}
