import { main } from "./main.js";
import { tell } from "./output.js";
import { watchStandardStreams } from "./standard-streams.js";

let isCutShort = false;

watchStandardStreams((problem) => {
  if (isCutShort) return;
  isCutShort = true;
  process.exitCode = 2;
  tell(`schemachain: ${problem}`);
});

void main(process.argv.slice(2)).then((status) => {
  if (!isCutShort) process.exitCode = status;
});
