import { containSteps } from "../runs/threads/contain.js";

const MILLISECONDS_TO_END = 200;

/**
 * For commands that run steps in the main thread. From here on, whatever is printed goes to standard error, and
 * only the stream that is returned still reaches standard output. It is for the report: once that is written, the
 * process ends, even if a step has left a timer or a connection open.
 */
export function reserveStandardOutput(): NodeJS.WritableStream {
  const write = process.stdout.write.bind(process.stdout);
  const exit = process.exit.bind(process);
  const endSoon = (): void => void setTimeout(() => exit(), MILLISECONDS_TO_END).unref();
  containSteps();
  return { write: (text: string) => write(text, endSoon) } as NodeJS.WritableStream;
}
