import { releaseLeases } from "../../runs/journal/lease.js";
import { succeedsWithin } from "../../system/pause.js";
import { CLOSE_GRACE_MS, STOP_MS } from "../../system/stopping.js";
import { log } from "../log.js";
import { tell } from "../output.js";
import { exitSoon } from "./exit-soon.js";

/** The shell's convention for a command that Ctrl-C ended. */
export const INTERRUPTED = 130;

/**
 * Runs `work` with a signal that Ctrl-C and SIGTERM abort. A second one ends the process at once, and so does a
 * deadline. Both are as safe as a kill.
 */
export function interruptible<T>(
  work: (signal: AbortSignal) => Promise<T>,
  advice = "Run the same command again to resume.",
): Promise<T> {
  const controller = new AbortController();
  const stop = (): void => {
    if (controller.signal.aborted) exitNow();
    tell(`Stopping. ${advice}`);
    // It keeps the process alive, which would otherwise end with status 0 if nothing were left to settle `work`.
    setTimeout(() => void giveUp(), STOP_MS - CLOSE_GRACE_MS);
    controller.abort();
    exitSoon();
  };
  // They stay, since a report may still be waiting for its reader.
  process.on("SIGINT", stop).on("SIGTERM", stop);
  return work(controller.signal);
}

async function giveUp(): Promise<void> {
  tell(`Could not stop cleanly within ${STOP_MS / 1000} s, and ends without a full report. No document is lost.`);
  await succeedsWithin(CLOSE_GRACE_MS, releaseLeases());
  exitNow();
}

function exitNow(): never {
  if (process.exitCode === undefined) log("end", { status: INTERRUPTED });
  return process.exit(INTERRUPTED);
}
