import { log, startLog } from "./log.js";
import { main } from "./main.js";
import { complain } from "./output.js";
import { watchStandardStreams } from "./standard-streams.js";

let isCutShort = false;

startLog(process.argv.slice(2));

// The first process of a container is not ended by a signal that it does not handle.
for (const signal of process.pid === 1 ? ["SIGINT", "SIGTERM"] : [])
  process.on(signal, () => process.listenerCount(signal) === 1 && process.exit(130));

watchStandardStreams((problem) => {
  if (isCutShort) return;
  isCutShort = true;
  process.exitCode = 2;
  complain(problem);
});

void main(process.argv.slice(2)).then((status) => {
  if (!isCutShort) process.exitCode = status;
  log("end", { status: process.exitCode });
});
