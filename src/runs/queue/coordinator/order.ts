import { isDeepStrictEqual } from "node:util";
import { SchemachainError } from "../../../engine/errors/error.js";
import type { Opened } from "../../../library/open.js";
import { FileStore } from "../../../stores/files/file-store.js";
import type { Store, StoreAddress } from "../../../stores/store.js";
import { Snapshot } from "../../fingerprint.js";
import type { Home } from "../../journal/homes/home.js";
import { journalFolder, journalOptionsFor } from "../../journal/homes/open-home.js";
import type { Journal } from "../../journal/journal.js";
import type { RunOptions } from "../../outputs/plan.js";
import { sourceOptionsIn } from "../../source-options.js";
import type { Task } from "../../tasks/task.js";
import { QUEUE_FORMAT, noticeFormatOf, pack, unpack, type Plan } from "../protocol.js";
import type { QueueServer } from "../server.js";
import type { SavedRunState } from "./run-state.js";

export interface QueueOptions extends RunOptions {
  /** The URL of a Redis or PostgreSQL server. */
  queue: string;
  rangeSize?: number;
  onMessage: (message: string) => void;
}

/** What a coordinator has been asked to do. */
export interface Order {
  opened: Opened;
  store: Store & { address: StoreAddress };
  task: Task;
  options: QueueOptions;
  /** Absent where the run keeps no journal. */
  home: Home | undefined;
}

export function planOf({ opened, store, task, options }: Order, journal: Journal | undefined): Plan {
  const { maxDepth, stepTimeout } = opened.options;
  const { write, failOnLoss, maxSize, rate } = options;
  const plan: Plan = {
    task,
    store: store.id,
    address: store.address,
    base: FileStore.is(store) ? store.selection.base : undefined,
    fingerprint: new Snapshot(opened.folder).fingerprint,
    open: { maxDepth, stepTimeout },
    options: { write, failOnLoss, maxSize, rate, ...sourceOptionsIn(options) },
    listsAllFailures: options.failures !== undefined,
    journals:
      task.from === undefined && !store.versionKind
        ? undefined
        : {
            ...journalOptionsFor(store, options),
            journalDir: journalFolder(opened.folder.root, options) ?? options.journalDir,
          },
    journal: journal && {
      home: journal.home.name,
      id: journal.manifest.id,
      endpoint: journalOptionsFor(store, options).journalEndpoint,
      table: options.journalTable,
    },
  };
  // As it comes back from the queue, to be compared with one that has.
  return unpack(pack(plan));
}

/**
 * Whether a run can go on under a new plan, which may differ in its rate alone.
 *
 * @param isPosted whether workers are still at it. Those of a release without rates would not notice that it has one.
 */
export function goesOnAs(earlier: Plan, plan: Plan, isPosted: boolean): boolean {
  const unpaced = (it: Plan): Plan => ({ ...it, options: { ...it.options, rate: undefined } });
  if (isPosted && noticeFormatOf(earlier) < noticeFormatOf(plan)) return false;
  return isDeepStrictEqual(unpaced(earlier), unpaced(plan));
}

export function aboutEarlier(
  { startedAt, tally }: SavedRunState,
  attaches: boolean,
  { restart }: QueueOptions,
): string {
  if (attaches)
    return `Attached to the run begun at ${startedAt}, which has counted ${tally.total} so far. --restart begins anew.`;
  const why = restart ? "" : ", because the repository, the flags or the journal have changed";
  return `The unfinished run begun at ${startedAt} starts again from the first key${why}.`;
}

export function otherFormat(server: QueueServer, { format }: SavedRunState): SchemachainError {
  const problem = `${server.name} holds this run in format ${format}, and this release reads format ${QUEUE_FORMAT}.`;
  return new SchemachainError("BAD_OPTION", `${problem} Finish it with the release that began it.`);
}
