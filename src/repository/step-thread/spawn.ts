import { Worker } from "node:worker_threads";
import { packageFile } from "../../system/modules.js";
import { Pulse } from "./protocol.js";

export interface Spawned {
  worker: Worker;
  pulse: Int32Array;
}

/** The launcher and the command are built apart, so they share this through the global object. */
const SPARE = Symbol.for("schemachain.spareThread");
const globals = globalThis as { [SPARE]?: Spawned };

export function spawnThread(): Spawned {
  const spare = globals[SPARE];
  globals[SPARE] = undefined;
  spare?.worker.ref();
  if (spare) return spare;
  const pulse = new Int32Array(new SharedArrayBuffer(Pulse.length * 4));
  const resourceLimits = { maxYoungGenerationSizeMb: 24, stackSizeMb: 64 };
  // The thread prints by itself; left to Node, its two streams would be piped for nothing.
  const options = { workerData: { pulse }, execArgv: [], resourceLimits, stdout: true, stderr: true };
  return { worker: new Worker(packageFile("dist", "thread.cjs"), options), pulse };
}

/** Starts a thread that a command will want in a moment. If none does, it keeps nothing alive. */
export function warmUp(): void {
  const spare = (globals[SPARE] = spawnThread());
  spare.worker.unref();
  spare.worker.once("error", () => (globals[SPARE] = undefined));
}
