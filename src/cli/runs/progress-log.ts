import { log } from "../log.js";

export const LOG_EVERY_MS = 5000;

export interface Display<Counts> {
  update: (counts: Counts) => void;
  stop: () => void;
}

/** Lines come by the clock, so that a command which is stuck shows as counts that stand still. */
export function logProgress<Counts extends { total: number; fraction?: number }>(latest: Counts): Display<Counts> {
  const began = performance.now();
  const write = (): void => {
    const seconds = (performance.now() - began) / 1000;
    const { total, fraction } = latest;
    log("progress", {
      ...latest,
      fraction: fraction && Number(fraction.toFixed(4)),
      seconds: Number(seconds.toFixed(1)),
      perSecond: Math.round(total / seconds),
      secondsLeft: fraction ? Math.ceil((seconds * (1 - fraction)) / fraction) : undefined,
    });
  };
  const timer = setInterval(write, LOG_EVERY_MS).unref();
  return { update: (counts) => void (latest = counts), stop: () => (clearInterval(timer), write()) };
}
