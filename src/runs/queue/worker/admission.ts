import { rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { SchemachainError, messageOf } from "../../../engine/errors/error.js";
import { temporaryBeside } from "../../../system/atomic-files/temporary.js";
import type { RunNotices } from "../notices.js";
import { pause } from "../../../system/pause.js";
import { unlessStopped } from "../../../system/stopping.js";
import type { Markers } from "../protocol.js";

const ASK_EVERY_MS = 50;
const CALL_EVERY_MS = 1000;
const PATIENCE_MS = 5000;

export interface Applicant {
  notices: RunNotices;
  /** The id of the run's notice. */
  id: string;
  worker: string;
  signal: AbortSignal;
}

/**
 * Waits until the coordinator has seen a file that this worker put into each folder. A copy of a folder looks the same
 * as the folder, but originals that went into a copy of the journal would be lost to `undo`.
 */
export async function awaitAdmission({ notices, id, worker, signal }: Applicant, folders: Markers): Promise<void> {
  const files: string[] = [];
  const mark = (folder: string | undefined): string | undefined => folder && path.basename(markerIn(folder, files));
  try {
    const markers = { journal: mark(folders.journal), source: mark(folders.source) };
    const began = Date.now();
    for (let calledAt = 0; files.length > 0 && !signal.aborted; await pause(ASK_EVERY_MS, signal)) {
      if ((await unlessStopped(notices.get(id), signal))?.admitted.includes(worker)) return;
      if (Date.now() - began > PATIENCE_MS) throw new SchemachainError("BAD_OPTION", unconfirmed(files));
      if (Date.now() - calledAt < CALL_EVERY_MS) continue;
      calledAt = Date.now();
      await unlessStopped(notices.call(id, { worker, markers }), signal);
    }
  } finally {
    for (const file of files) rmSync(file, { force: true });
  }
}

function markerIn(folder: string, made: string[]): string {
  const file = temporaryBeside(path.join(folder, "marker"));
  try {
    writeFileSync(file, "");
  } catch (cause) {
    const message = `It cannot write to ${folder}: ${messageOf(cause)}. Run it as the same user as the coordinator.`;
    throw new SchemachainError("READ_ONLY", message, { cause });
  }
  made.push(file);
  return file;
}

function unconfirmed(files: string[]): string {
  const folders = files.map((file) => path.dirname(file)).join(" and ");
  return (
    `The coordinator has not confirmed that it shares ${folders}. ` +
    "Either it is not running, or that is a copy: use a folder that all machines reach."
  );
}
