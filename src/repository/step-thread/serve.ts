import type { ChildProcess } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";
import { parentPort, workerData, type MessagePort } from "node:worker_threads";
import { guardValidation } from "../../schemas/linking/validation-guard.js";
import { observeLoading } from "../steps/load.js";
import { containSteps } from "./contain.js";
import type { Message, ThreadSetup } from "./protocol.js";
import { StepWatch } from "./step-watch.js";

interface Server {
  answer(request: unknown): Promise<object>;
}

/** The inside of a guarded thread: answers its owner's requests, one after another. */
export function serve(start: (setup: never, watch: StepWatch) => Server): void {
  const port = parentPort as MessagePort;
  const send = (message: Message, moved: ArrayBuffer[] = []): void => port.postMessage(message, moved);
  subscribe("child_process", (event) => {
    const child = (event as { process: ChildProcess }).process;
    const tell = (isRunning: boolean) => () => child.pid && send({ pid: child.pid, isRunning });
    child.once("spawn", tell(true)).once("exit", tell(false));
  });
  port.once("message", (setup: ThreadSetup) => {
    const watch = new StepWatch((workerData as { pulse: Int32Array }).pulse, setup.unloadable, send);
    const server = start(setup as never, watch);
    const answer = async (request: unknown): Promise<void> => {
      // Without the port, a promise that nothing can settle ends the thread at once, and not at the time limit.
      port.unref();
      const reply = await server.answer(request);
      port.ref();
      send({ reply }, "bytes" in reply && reply.bytes instanceof Uint8Array ? [reply.bytes.buffer as ArrayBuffer] : []);
    };
    containSteps(setup);
    observeLoading(watch.load);
    guardValidation(watch.validation);
    let queue = Promise.resolve();
    port.on("message", (request) => void (queue = queue.then(() => answer(request))));
  });
}
