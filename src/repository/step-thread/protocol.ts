import type { Failure } from "../../engine/errors/error.js";

/** The time limit of a command that has no `--step-timeout`. */
export const DEFAULT_SECONDS = 10;

/** What a thread is told once. Each kind of work adds to it. */
export interface ThreadSetup {
  /** Discards what steps print, which otherwise goes to standard error. */
  quiet?: boolean;
  /** Wraps it in JSON lines. */
  logsJson?: boolean;
  /** By path, the steps that ended an earlier thread as they loaded. They fail without being tried again. */
  unloadable: Map<string, Failure>;
}

/** What an id in the pulse stands for: the call of a step, with `path` its loading, or validation. */
export interface Activity {
  step?: string;
  path?: string;
  /** The file of the schema that a document is validated against. */
  schema?: string;
  /** The words for a pattern or a format. */
  rule?: string;
}

export type Message = { reply: unknown } | { id: number; activity: Activity } | { pid: number; isRunning: boolean };

/** Places in the memory that a thread shares with its owner, who reads them when the thread hangs or dies. */
export const Pulse = {
  /** The document being worked on, plus one. */
  document: 0,
  /** The id of the step that is running, or 0. */
  step: 1,
  /** The id of the step that is being loaded, or 0. */
  loading: 2,
  /** Rises whenever the thread gets on. */
  beat: 3,
  /** How many documents wait side by side for asynchronous steps. */
  waiting: 4,
  /** The id of the schema whose validator is running, or 0. */
  schema: 5,
  /** The id of the pattern or format that a string is being tested against, or 0. */
  rule: 6,
  /** The length of the document that was begun last. */
  size: 7,
  length: 8,
} as const;
