import { succeedsWithin } from "../../../system/pause.js";
import { CLOSE_GRACE_MS, WRITE_GRACE_MS, unlessStopped } from "../../../system/stopping.js";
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
        const work = workplace.work({
          range: unpack(job.data),
          earlier: progressOf(job)?.intent,
          signal: cancelled,
          publish: (progress) => (cancelled?.throwIfAborted(), server.explained(job.updateProgress(pack(progress)))),
          countRanges: async () => (await worker.backend.getCounts(["active"]))[0] ?? 1,
        });
        return pack(await unlessStopped(work, cancelled, WRITE_GRACE_MS));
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

  const worker: RangeWorker = await server.explained(server.worker(run, take, SETTINGS));
  const fail = (error: unknown): void => ((fault ??= { error }), leave());
  // BullMQ rides out a server that is away, and the watch on the notices reports it. It would retry a denial for ever.
  let denial: Promise<unknown> = Promise.resolve();
  worker.on("error", (error) => {
    denial = denial.then(async () => fault ?? (await server.denial(error).then((found) => found && fail(found))));
  });
  worker.on("lockRenewalFailed", (ids) => ids.forEach((id) => worker.cancelJob(id)));
  worker.on("completed", (_job, result) => onResult(unpack(result)));
  server.explained(worker.waitUntilReady()).catch(fail);
  server.explained(worker.run()).catch(fail);
  signal.addEventListener("abort", leave);
  if (!signal.aborted) await ended;

  leaving = true;
  signal.removeEventListener("abort", leave);
  const closing = worker.close();
  worker.cancelAllJobs();
  workplace.halt();
  const isClosed = await succeedsWithin(WRITE_GRACE_MS + CLOSE_GRACE_MS, closing);
  if (!isClosed) await succeedsWithin(CLOSE_GRACE_MS, worker.backend.close(true));
  if (fault) throw fault.error;
}
