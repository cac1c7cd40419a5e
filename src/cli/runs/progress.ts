import type * as CliProgress from "cli-progress";
import { jsonLog } from "../../system/json-log.js";
import { load } from "../../system/modules.js";
import type { Progress } from "../../runs/api.js";
import { counted, grouped, tell } from "../output.js";
import { LOG_EVERY_MS, logProgress, type Display } from "./progress-log.js";

/** A run that ends sooner shows no progress at all. */
const QUIET_MS = 500;

function duration(seconds: number): string {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

function inWords({ total, failed, fraction }: Progress, seconds: number, noun: string): string {
  const parts = [counted(total, noun), `${grouped(Math.round(total / seconds))}/s`];
  if (failed > 0) parts.push(`${grouped(failed)} failed`);
  if (fraction) parts.push(`${Math.floor(fraction * 100)}%`, `${duration((seconds * (1 - fraction)) / fraction)} left`);
  return parts.join(", ");
}

/** A bar on a terminal, and plain lines in a log. */
export function showProgress(noun = "document"): Display<Progress> {
  if (jsonLog.isOn) return logProgress<Progress>({ total: 0, changed: 0, failed: 0 });
  const began = Date.now();
  let logged = began - LOG_EVERY_MS + 2000;
  let bar: CliProgress.SingleBar | undefined;
  const update = (progress: Progress): void => {
    const now = Date.now();
    if (now - began < QUIET_MS) return;
    const words = inWords(progress, (now - began) / 1000, noun);
    if (process.stderr.isTTY) {
      bar ??= startBar(progress.fraction !== undefined);
      bar.update((progress.fraction ?? 0) * 1000, { words });
    } else if (now - logged >= LOG_EVERY_MS) {
      tell(words);
      logged = now;
    }
  };
  return { update, stop: () => bar?.stop() };
}

export function tellAboveProgress(message: string): void {
  if (process.stderr.isTTY && !jsonLog.isOn) process.stderr.write("\r\x1b[K");
  tell(message);
}

function startBar(sized: boolean): CliProgress.SingleBar {
  const { SingleBar, Presets } = load("cli-progress") as typeof CliProgress;
  const format = sized ? "{bar} {words}" : "{words}";
  const bar = new SingleBar({ format, barsize: 24, clearOnComplete: true, linewrap: true }, Presets.shades_classic);
  bar.start(1000, 0, { words: "" });
  return bar;
}
