/* The entry point of a thread that works on documents. Steps run here, so that a bad one cannot end the run. */
import { parentPort, workerData } from "node:worker_threads";
import { containSteps } from "./contain.js";
import { JobRunner } from "./job-runner.js";
import type { Job, Message, Setup } from "./protocol.js";

const { pulse } = workerData as { pulse: Int32Array };
let runner: JobRunner | undefined;
let queue: Promise<void> = Promise.resolve();

function send(message: Message): void {
  const output = "result" in message ? message.result.bytes : undefined;
  if ("result" in message) (process as NodeJS.EventEmitter).emit("schemachain:warm");
  parentPort?.postMessage(message, output ? [output.buffer as ArrayBuffer] : []);
}

containSteps();
parentPort?.on("message", (message: Setup | Job) => {
  if ("root" in message) runner = new JobRunner(message, pulse, send);
  else queue = queue.then(async () => runner && send({ result: await runner.run(message) }));
});
