import { FileStore } from "../../stores/files/file-store.js";
import type { Store } from "../../stores/store.js";
import { CLOSE_GRACE_MS, unlessStopped } from "../../system/stopping.js";
import { copyFile, type Destination } from "./copy-file.js";
import { passFile } from "./file-pass.js";
import type { Checkpoint } from "../journal/journal.js";
import { nothingIn, sizeOf, type OpenSource } from "../open-source.js";
import type { Outputs } from "../outputs/plan.js";
import type { Session } from "../session.js";
import { assertPointerFits } from "../source-options.js";
import { StorePass, type OnPage } from "./store-pass.js";

/** Takes every document of a store to a destination. */
export async function passOver(
  session: Session,
  store: Store,
  destination: Destination,
  resume?: Checkpoint,
  onPage?: OnPage,
): Promise<void> {
  if (FileStore.is(store) && store.selection.kind === "file")
    await passFile(session, store, store.keys[0] ?? "", destination);
  else await passKeys(session, store, destination, resume, onPage);
  if (!resume) assertPointerFits(session.tally, session.options);
}

async function passKeys(
  session: Session,
  store: Store,
  destination: Destination,
  resume?: Checkpoint,
  onPage?: OnPage,
): Promise<void> {
  const size = session.options.onProgress && !resume ? await sizeOf(store, session.options.signal) : undefined;
  const pass = new StorePass(session, store, destination, size);
  await pass.keys(resume?.failed ?? []);
  const keys = await pass.range({ after: resume?.after }, onPage);
  const { unread } = session.tally;
  if (keys === unread.files && !resume && store.holdsFiles) throw nothingIn(store, unread);
}

/** Reads a source without changing it, into the copies that the options ask for. */
export async function readOrCopy(session: Session, source: OpenSource, outputs: Outputs): Promise<void> {
  const inTime = <T>(work: Promise<T>): Promise<T> => unlessStopped(work, session.options.signal, CLOSE_GRACE_MS);
  let complete = false;
  try {
    if (source.store) await inTime(passOver(session, source.store, outputs));
    else {
      const file = { key: source.name, name: source.name, rereadable: false, read: () => source.stream };
      await inTime(copyFile(session, file, outputs));
      assertPointerFits(session.tally, session.options);
      if (session.tally.total === 0 && session.options.at === undefined) throw nothingIn(source.name);
    }
    complete = true;
  } finally {
    // A copy that lacks the rejects must not appear unless they are safe.
    await outputs.rejects?.close(complete).catch(async (error: unknown) => {
      await outputs.out?.close(false);
      throw error;
    });
    await outputs.out?.close(complete);
  }
}
