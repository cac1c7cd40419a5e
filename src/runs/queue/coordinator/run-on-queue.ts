import { isDeepStrictEqual } from "node:util";
import { SchemachainError } from "../../../engine/errors/error.js";
import { openChain, type Opened } from "../../../library/open.js";
import { FileStore } from "../../../stores/files/file-store.js";
import { OwnFiles } from "../../../stores/files/own-files.js";
import type { Store, StoreAddress } from "../../../stores/store.js";
import { sha256 } from "../../../system/cache.js";
import { succeedsWithin } from "../../../system/pause.js";
import type { Report, Source } from "../../api.js";
import { Snapshot } from "../../fingerprint.js";
import type { Home } from "../../journal/homes/home.js";
import { journalFolder, journalOptionsFor, withHome } from "../../journal/homes/open-home.js";
import { abandonUploads } from "../../journal/uploads.js";
import { sharedFolderOf } from "../worker/shared-journal.js";
import { Journal } from "../../journal/journal.js";
import { closeJournal, editNotes, journalFor, takeUp } from "../../journal/resume.js";
import { nothingIn, prepare, withSource } from "../../open-source.js";
import { FailureLog } from "../../outputs/failure-log.js";
import { planOutputs, type RunOptions } from "../../outputs/plan.js";
import { mayHideDocuments, passedOverIn } from "../../passed-over.js";
import { checkOptions, checkStore } from "../../preflight.js";
import { tableNotes } from "../../report/outside-notes.js";
import { reportOf, watchesLosses } from "../../report/report.js";
import { globNotes } from "../../report/source-notes.js";
import { assertPointerFits, checkSourceOptions, formNotes, sourceOptionsIn } from "../../source-options.js";
import type { Task } from "../../tasks/task.js";
import { RunNotices } from "../notices.js";
import { QUEUE_FORMAT, pack, unpack, type Plan, type Range, type RangeResult } from "../protocol.js";
import { QueueRecords } from "../records.js";
import { QueueServer } from "../server.js";
import { Admissions } from "./admissions.js";
import { Coordinator } from "./coordinator.js";
import { Cutter } from "./cutter.js";
import { Dispatcher } from "./dispatcher.js";
import { checkEarlierRuns, checkFailuresFile, checkQueueOptions, sharedStore } from "./preflight.js";
import { RunState, type SavedRunState } from "./run-state.js";

export interface QueueOptions extends RunOptions {
  /** The URL of a Redis or PostgreSQL server. */
  queue: string;
  rangeSize?: number;
  onMessage: (message: string) => void;
}

interface Order {
  opened: Opened;
  store: Store & { address: StoreAddress };
  task: Task;
  options: QueueOptions;
  /** Absent where the run keeps no journal. */
  home: Home | undefined;
}

const CLEAN_UP_MS = 10_000;

/** Has workers do a task to every document of a source. The same call attaches to a run that did not end. */
export async function runOnQueue(opened: Opened, from: Source, task: Task, options: QueueOptions): Promise<Report> {
  return withSource(from, async (source) => {
    const store = sharedStore(source);
    checkSourceOptions(source, options);
    checkStore(store, task);
    checkQueueOptions(opened, options);
    checkOptions(openChain(opened), task, options);
    const server = new QueueServer(options.queue);
    const own = new OwnFiles(opened.folder.root);
    await prepare(store, options, own);
    planOutputs(opened.folder.root, own, source, options);
    checkFailuresFile(store, options);
    await checkEarlierRuns(opened, store, task, options);
    const lead = (home?: Home): Promise<Report> => coordinate(server, { opened, store, task, options, home });
    const isJournalled = options.write && options.journal !== false;
    const led = isJournalled ? withHome(opened.folder.root, journalOptionsFor(store, options), lead) : lead();
    return led.finally(() => server.close());
  });
}

async function coordinate(server: QueueServer, order: Order): Promise<Report> {
  const { opened, store, task, options } = order;
  const size = await store.count?.().catch(() => undefined);
  if (size === 0 && store.holdsFiles) throw nothingIn(store);
  const id = `command-${sha256(JSON.stringify([store.id, task, options.write === true])).slice(0, 24)}`;
  const notices = await RunNotices.open(server);
  const savedStates = new QueueRecords(await server.queue<SavedRunState>("ledgers"));
  const earlier = await savedStates.get(id);
  if (earlier && earlier.format !== QUEUE_FORMAT) throw otherFormat(server, earlier);

  const journal = await openJournal(order, earlier);
  const plan = planOf(order, journal);
  const attaches = earlier !== undefined && !options.restart && isDeepStrictEqual(earlier.plan, plan);
  const runState = attaches ? new RunState(earlier) : RunState.start(plan);
  if (earlier) options.onMessage(aboutEarlier(earlier, attaches, options));
  if (earlier && !attaches) await (await server.queue(earlier.run)).obliterate({ force: true });

  const queue = await server.queue<Range, RangeResult>(runState.state.run);
  const folders = {
    journal: journal && sharedFolderOf(journal),
    source: options.write && FileStore.is(store) ? store.root : undefined,
  };
  const admissions = new Admissions(notices, id, runState.state, folders, options.onMessage);
  const log = options.failures === undefined ? undefined : new FailureLog(options.failures, runState.state.failureFile);
  if (log) runState.state.failureFile = log.written;
  const dispatcher = new Dispatcher(
    queue,
    runState,
    new Cutter(store, size, options.rangeSize),
    () => savedStates.put(id, runState.toState()),
    ({ failures }) => log?.add(failures),
  );
  const coordinator = new Coordinator({ server, queue, runState, admissions, dispatcher, size }, options);
  const stopped = await coordinator
    .lead()
    .finally(() => log?.close())
    .catch(async (error: unknown) => {
      await journal?.release();
      throw error;
    });

  const run = journal && (await journal.logs()).length > 0 ? journal.manifest.id : undefined;
  const leftUploads = journal && !stopped ? await abandonUploads(journal, store) : [];
  if (journal) await closeJournal(journal, !stopped);
  const cleanUp = async (): Promise<void> => {
    await admissions.close();
    await queue.obliterate({ force: true });
    await savedStates.remove(id);
  };
  const { skippedFiles, notes } = passedOverIn(store, runState.tally.unread);
  notes.push(...notesOn(runState, FileStore.is(store) && !stopped ? size : undefined));
  if (!stopped) notes.push(...tableNotes(store, runState.tally));
  if (journal) notes.push(...editNotes(journal), ...leftUploads);
  if (coordinator.leftRangesUnderWay) notes.push("Some ranges were still under way, and are not counted yet.");
  if (!stopped && !(await succeedsWithin(CLEAN_UP_MS, cleanUp())))
    notes.push("The finished run could not be removed from the queue. Add --restart when you next run this command.");
  if (!stopped && store.holdsFiles) {
    const { tally } = runState;
    if (tally.unread.files > 0 && runState.state.keys === tally.unread.files) throw nothingIn(store, tally.unread);
    assertPointerFits(tally, options);
    notes.push(...formNotes(tally, options, opened.folder), ...globNotes(store, tally, options));
  }
  const facts = {
    run,
    notes,
    skippedFiles,
    stopped,
    mayHideDocuments: mayHideDocuments(store, runState.tally.unread),
    watchedLosses: watchesLosses(task, options),
  };
  return reportOf(runState.tally, task, opened.folder, openChain(opened), facts);
}

/** That of the earlier run while it is unfinished, so that one `undo` covers both. Workers need it to exist. */
async function openJournal(
  { opened, store, task, options, home }: Order,
  earlier?: SavedRunState,
): Promise<Journal | undefined> {
  if (!home) return undefined;
  const kept = earlier?.plan.journal && (await Journal.find(home, earlier.plan.journal.id));
  const isKept = kept?.manifest.state === "unfinished" && (await kept.takeOver());
  const journal = isKept ? kept : await journalFor(home, opened.folder, store, task, options);
  await takeUp(journal, new Snapshot(opened.folder).fingerprint);
  return journal;
}

function planOf({ opened, store, task, options }: Order, journal: Journal | undefined): Plan {
  const { maxDepth, stepTimeout } = opened.options;
  const { write, failOnLoss, maxSize } = options;
  const plan: Plan = {
    task,
    store: store.id,
    address: store.address,
    base: FileStore.is(store) ? store.selection.base : undefined,
    fingerprint: new Snapshot(opened.folder).fingerprint,
    open: { maxDepth, stepTimeout },
    options: { write, failOnLoss, maxSize, ...sourceOptionsIn(options) },
    listsAllFailures: options.failures !== undefined,
    journals:
      task.from === undefined
        ? undefined
        : {
            ...journalOptionsFor(store, options),
            journalDir: journalFolder(opened.folder.root, options) ?? options.journalDir,
          },
    journal: journal && {
      home: journal.home.name,
      id: journal.manifest.id,
      endpoint: journalOptionsFor(store, options).journalEndpoint,
    },
  };
  // As it comes back from the queue, to be compared with one that has.
  return unpack(pack(plan));
}

function aboutEarlier({ startedAt, tally }: SavedRunState, attaches: boolean, { restart }: QueueOptions): string {
  if (attaches)
    return `Attached to the run begun at ${startedAt}, which has counted ${tally.total} so far. --restart begins anew.`;
  const why = restart ? "" : ", because the repository, the flags or the journal have changed";
  return `The unfinished run begun at ${startedAt} starts again from the first key${why}.`;
}

function otherFormat(server: QueueServer, { format }: SavedRunState): SchemachainError {
  const problem = `${server.name} holds this run in format ${format}, and this release reads format ${QUEUE_FORMAT}.`;
  return new SchemachainError("BAD_OPTION", `${problem} Finish it with the release that began it.`);
}

/** @param files how many the coordinator listed, where the workers should have met them all */
function notesOn({ state, tally }: RunState, files: number | undefined): string[] {
  const { uncheckedKeys, failureFile, keys } = state;
  const notes: string[] = [];
  if (uncheckedKeys) {
    const advice = "each worker sees only its own ranges. Validate without --queue to check them.";
    notes.push(`Unique keys and references were not checked across documents: ${advice}`);
  }
  if (failureFile && failureFile.lines < tally.failed)
    notes.push(`${failureFile.path} lists only ${failureFile.lines} of the ${tally.failed} failures.`);
  if (files !== undefined && files !== keys)
    notes.push(`The workers met ${keys} files, and this machine lists ${files}. Check that all see the same folder.`);
  return notes;
}
