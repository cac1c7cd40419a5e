/** The process in which `verify` runs steps, so that one which hangs, exits or prints harms nothing. */
import { Worker } from "node:worker_threads";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import type { Mishap, Request, Setup } from "./protocol.js";
import { StepServer } from "./step-server.js";

/** Far enough to change every part of a date. */
const AHEAD = ((400 * 24 + 5) * 60 + 7) * 60_000 + 11_013;

function setClockAhead(): void {
  const now = Date.now.bind(Date);
  Date.now = () => now() + AHEAD;
  globalThis.Date = new Proxy(Date, {
    construct: (real, parts, target) =>
      Reflect.construct(real, parts.length > 0 ? parts : [Date.now()], target) as Date,
    apply: () => new Date().toString(),
  });
}

/** A step in an endless loop would outlive a killed `verify`, and only another thread can notice. */
function endWithParent(): void {
  const watch = `setInterval(() => {
    try { process.kill(${process.ppid}, 0); }
    catch { process.kill(${process.platform === "win32" ? process.pid : -process.pid}, "SIGKILL"); }
  }, 500);`;
  new Worker(watch, { eval: true }).unref();
}

function mishap(thrown: unknown): Mishap {
  if (!(thrown instanceof SchemachainError)) return { code: "STEP_FAILED", message: messageOf(thrown) };
  const site = thrown.cause instanceof Error ? thrown.cause.stack?.match(/^\s+at .*:\d+.*$/m)?.[0] : undefined;
  return { ...thrown.toJSON(), site };
}

const setup = JSON.parse(process.argv[2] ?? "") as Setup;
if (setup.later) setClockAhead();
endWithParent();
const server = new StepServer(setup);
const send = process.send?.bind(process);
// A step, or a library that it uses, would take this for a channel of its own.
delete process.send;
process.on("message", (request: Request) => {
  server.answer(request).then(send, (thrown: unknown) => send?.({ error: mishap(thrown) }));
});
