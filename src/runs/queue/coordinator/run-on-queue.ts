import { openChain, type Opened } from "../../../library/open.js";
import { FileStore } from "../../../stores/files/file-store.js";
import { OwnFiles } from "../../../stores/files/own-files.js";
import { sha256 } from "../../../system/cache.js";
import { succeedsWithin } from "../../../system/pause.js";
import { unlessStopped } from "../../../system/stopping.js";
import type { Report, Source } from "../../api.js";
import { Snapshot } from "../../fingerprint.js";
import type { Home } from "../../journal/homes/home.js";
import { journalOptionsFor, withHome } from "../../journal/homes/open-home.js";
import { abandonUploads } from "../../journal/uploads.js";
import { sharedFolderOf } from "../worker/shared-journal.js";
import { Journal } from "../../journal/journal.js";
import { closeJournal, editNotes, journalFor, takeUp } from "../../journal/resume.js";
import { nothingIn, prepare, sizeOf, withSource } from "../../open-source.js";
import { FailureLog } from "../../outputs/failure-log.js";
import { planOutputs } from "../../outputs/plan.js";
import { passedOverIn } from "../../passed-over.js";
import { checkOptions, checkStore } from "../../preflight.js";
import { tableNotes } from "../../report/outside-notes.js";
import { reportOf, watchesLosses } from "../../report/report.js";
import { globNotes } from "../../report/source-notes.js";
import { evenIfStopped } from "../../report/stopped-early.js";
import { assertPointerFits, checkSourceOptions, formNotes } from "../../source-options.js";
import type { Task } from "../../tasks/task.js";
import { RunNotices } from "../notices.js";
import { QUEUE_FORMAT, type Range, type RangeResult } from "../protocol.js";
import { QueueRecords } from "../records.js";
import { QueueDenial, QueueServer } from "../server.js";
import { Admissions } from "./admissions.js";
import { Coordinator } from "./coordinator.js";
import { Cutter } from "./cutter.js";
import { Dispatcher } from "./dispatcher.js";
import { aboutEarlier, goesOnAs, otherFormat, planOf, type Order, type QueueOptions } from "./order.js";
import { checkEarlierRuns, checkFailuresFile, checkQueueOptions, sharedStore } from "./preflight.js";
import { RunState, type SavedRunState } from "./run-state.js";

const CLEAN_UP_MS = 10_000;

/** Has workers do a task to every document of a source. The same call attaches to a run that did not end. */
export async function runOnQueue(opened: Opened, from: Source, task: Task, options: QueueOptions): Promise<Report> {
  const report = withSource(from, options.signal, async (source) => {
    const store = sharedStore(source);
    checkSourceOptions(source, options);
    checkStore(store, task);
    checkQueueOptions(opened, options);
    checkOptions(openChain(opened), task, options);
    const server = new QueueServer(options.queue, options.signal);
    const own = new OwnFiles(opened.folder.root);
    await prepare(store, options, own);
    planOutputs(opened.folder.root, own, source, options);
    checkFailuresFile(store, options);
    await checkEarlierRuns(opened, store, task, options);
    const lead = (home?: Home): Promise<Report> => coordinate(server, { opened, store, task, options, home });
    const isJournalled = options.write && options.journal !== false;
    const led = isJournalled ? withHome(opened.folder.root, journalOptionsFor(store, options), lead, store) : lead();
    return led.finally(() => server.close());
  });
  return evenIfStopped(opened, task, options.signal, report);
}

async function coordinate(server: QueueServer, order: Order): Promise<Report> {
  const { store, task, options } = order;
  const size = await sizeOf(store, options.signal);
  if (size === 0 && store.holdsFiles) throw nothingIn(store);
  const id = `command-${sha256(JSON.stringify([store.id, task, options.write === true])).slice(0, 24)}`;
  const notices = await RunNotices.open(server);
  const savedStates = new QueueRecords(await server.queue<SavedRunState>("ledgers"));
  const ask = <T>(call: Promise<T>): Promise<T> => unlessStopped(server.explained(call), options.signal);
  const [earlier, posted] = await ask(Promise.all([savedStates.get(id), notices.get(id)]));
  if (earlier && earlier.format !== QUEUE_FORMAT) throw otherFormat(server, earlier);

  const journal = await openJournal(order, earlier);
  return leadRun(
    { server, notices, savedStates, id, earlier, isPosted: posted !== undefined },
    order,
    journal,
    size,
  ).finally(() => journal?.release());
}

/** Where a command stands on the queue's server. */
interface Standing {
  server: QueueServer;
  notices: RunNotices;
  savedStates: QueueRecords<SavedRunState>;
  /** That of its notice and of its state. */
  id: string;
  earlier: SavedRunState | undefined;
  isPosted: boolean;
}

async function leadRun(standing: Standing, order: Order, journal: Journal | undefined, size?: number): Promise<Report> {
  const { server, notices, savedStates, id, earlier, isPosted } = standing;
  const { opened, store, task, options } = order;
  const plan = planOf(order, journal);
  const attaches = earlier !== undefined && !options.restart && goesOnAs(earlier.plan, plan, isPosted);
  const runState = attaches ? new RunState({ ...earlier, plan }) : RunState.start(plan);
  if (earlier) options.onMessage(aboutEarlier(earlier, attaches, options));
  if (earlier && !attaches) await server.explained((await server.queue(earlier.run)).obliterate({ force: true }));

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
    new Cutter(store, size, options.rangeSize, options.rate),
    () => savedStates.put(id, runState.toState()),
    ({ failures }) => log?.add(failures),
  );
  const coordinator = new Coordinator({ server, queue, runState, admissions, dispatcher, size }, options);
  const stopped = await coordinator.lead().finally(() => log?.close());

  const run = journal && (await journal.holdsOriginals()) ? journal.manifest.id : undefined;
  const leftUploads = journal && !stopped ? await abandonUploads(journal, store) : [];
  if (journal) await closeJournal(journal, !stopped);
  const cleanUp = async (): Promise<void> => {
    await admissions.close();
    await queue.obliterate({ force: true });
    await savedStates.remove(id);
  };
  const { notes, ...unread } = passedOverIn(store, runState.tally.unread);
  notes.push(...notesOn(runState, FileStore.is(store) && !stopped ? size : undefined));
  if (!stopped) notes.push(...tableNotes(store, runState.tally));
  if (journal) notes.push(...editNotes(journal), ...leftUploads);
  if (coordinator.leftRangesUnderWay) notes.push("Some ranges were still under way, and are not counted yet.");
  if (!stopped) notes.push(...(await cleanUpNotes(server.explained(cleanUp()))));
  if (!stopped && store.holdsFiles) {
    const { tally } = runState;
    if (tally.unread.files > 0 && runState.state.keys === tally.unread.files) throw nothingIn(store, tally.unread);
    assertPointerFits(tally, options);
    notes.push(...formNotes(tally, options, opened.folder), ...globNotes(store, tally, options));
  }
  const facts = { ...unread, run, notes, stopped, watchedLosses: watchesLosses(task, options) };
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

async function cleanUpNotes(cleanUp: Promise<void>): Promise<string[]> {
  const notes = ["The finished run could not be removed from the queue. Add --restart when you next run this command."];
  cleanUp.catch((error: unknown) => error instanceof QueueDenial && notes.push(error.message));
  return (await succeedsWithin(CLEAN_UP_MS, cleanUp)) ? [] : notes;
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
