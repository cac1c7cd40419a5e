import { succeedsWithin } from "../../../system/pause.js";
import { pack, progressOf, unpack, type Packed, type RangeResult } from "../protocol.js";
import type { QueueServer, RangeJob, RangeWorker } from "../server.js";
import type { Workplace } from "./workplace.js";

const SETTINGS = {
  // While one range reads its first page or writes its last, the other keeps the threads busy.
  concurrency: 2,
  // A dead worker's range is free again after the lock's time and two checks at most.
  lockDuration: 10_000,
  stalledInterval: 3000,
  maxStalledCount: 5,
  runRetryDelay: 1000,
};
const LEAVE_MS = 5000;

/** Takes the ranges of one run, until the signal says to leave. Throws what made a range fail. */
export async function takeRanges(
  server: QueueServer,
  run: string,
  workplace: Workplace,
  signal: AbortSignal,
  onResult: (result: RangeResult) => void,
): Promise<void> {
  let fault: { error: unknown } | undefined;
  let leaving = false;
  let leave = (): void => undefined;
  const ended = new Promise<void>((resolve) => (leave = resolve));

  const take = async (job: RangeJob, token?: string, cancelled?: AbortSignal): Promise<Packed<RangeResult>> => {
    try {
      if (!leaving) {
        const result = await workplace.work({
          range: unpack(job.data),
          earlier: progressOf(job)?.intent,
          signal: cancelled,
          publish: (progress) => (cancelled?.throwIfAborted(), job.updateProgress(pack(progress))),
        });
        return pack(result);
      }
    } catch (error) {
      if (!leaving && !cancelled?.aborted) {
        // The fault may be this worker's own, so it steps back and does not use up the attempts of every range.
        fault = { error };
        await worker.pause(true);
        leave();
        throw error;
      }
    }
    // Handing a range back costs it no attempt. Where that fails, its lock runs out.
    await job.moveToWait(token).catch(() => undefined);
    throw new server.bullmq.WaitingError();
  };

  const worker: RangeWorker = server.worker(run, take, SETTINGS);
  // BullMQ rides out a server that is away, and the watch on the notices reports it.
  worker.on("error", () => undefined);
  worker.on("lockRenewalFailed", (ids) => ids.forEach((id) => worker.cancelJob(id)));
  worker.on("completed", (_job, result) => onResult(unpack(result)));
  worker.waitUntilReady().catch((error: unknown) => ((fault ??= { error }), leave()));
  signal.addEventListener("abort", leave);
  if (!signal.aborted) await ended;

  leaving = true;
  signal.removeEventListener("abort", leave);
  const closing = worker.close();
  worker.cancelAllJobs();
  workplace.halt();
  if (!(await succeedsWithin(LEAVE_MS, closing))) await succeedsWithin(LEAVE_MS, worker.backend.close(true));
  if (fault) throw fault.error;
}
