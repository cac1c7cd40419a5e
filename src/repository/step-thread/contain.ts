import fs from "node:fs";
import { devNull } from "node:os";
import { codeOf } from "../../engine/errors/error.js";

type Call = (...args: unknown[]) => unknown;

/** The descriptor for what steps print, those in other languages too. */
export let stepOutput = 2;

/** Sends what steps print to standard error, where it cannot land among documents, and turns `exit` into a throw. */
export function containSteps(quiet = false): void {
  if (quiet) stepOutput = fs.openSync(devNull, "w");
  // Loggers such as pino write to the descriptor itself.
  const calls = fs as unknown as Record<string, Call>;
  for (const name of ["write", "writeSync", "writev", "writevSync", "writeFileSync", "appendFileSync"]) {
    const original = calls[name] as Call;
    const redirected: Call = (file, ...rest) => original(file === 1 || file === 2 ? stepOutput : file, ...rest);
    calls[name] = Object.defineProperties(redirected, Object.getOwnPropertyDescriptors(original));
  }
  // A thread's own streams hand their text over later, and would lose it when the thread is ended.
  process.stdout.write = process.stderr.write = (text: string | Uint8Array, ...rest: unknown[]): boolean => {
    printNow(Buffer.from(text));
    (rest.find((it) => typeof it === "function") as Call | undefined)?.();
    return true;
  };
  // Node itself calls `exit` to end a thread after an uncaught error.
  const exit = process.exit.bind(process);
  process.on("uncaughtExceptionMonitor", () => (process.exit = exit));
  process.exit = (status) => {
    const effect = `which would have ended its process (status ${status ?? 0})`;
    throw new Error(`it called process.exit(${status ?? ""}), ${effect}. A step must return or throw`);
  };
}

function printNow(bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) {
    try {
      done += fs.writeSync(2, bytes, done);
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") return;
    }
  }
}
