import { tell } from "../output.js";

/** The shell's convention for a command that Ctrl-C ended. */
export const INTERRUPTED = 130;

/** Runs `work` with a signal that Ctrl-C aborts. A second Ctrl-C ends the process at once, which is safe too. */
export async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const stop = (): void => {
    if (controller.signal.aborted) process.exit(INTERRUPTED);
    tell("Stopping. Run the same command again to resume.");
    controller.abort();
  };
  process.on("SIGINT", stop).on("SIGTERM", stop);
  try {
    return await work(controller.signal);
  } finally {
    process.off("SIGINT", stop).off("SIGTERM", stop);
  }
}
