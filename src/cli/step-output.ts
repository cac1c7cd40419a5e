import { containSteps } from "../run/thread/contain.js";

/**
 * For commands that run steps in the main thread. From here on, whatever is printed goes to standard error, and
 * only the stream that is returned still reaches standard output.
 */
export function reserveStandardOutput(): NodeJS.WritableStream {
  const write = process.stdout.write.bind(process.stdout);
  containSteps();
  return { write } as NodeJS.WritableStream;
}
