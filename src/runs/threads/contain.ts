import fs from "node:fs";
import { codeOf } from "../../engine/errors/error.js";

type Call = (...args: unknown[]) => unknown;

/** Sends what steps print to standard error, where it cannot land among documents, and turns `exit` into a throw. */
export function containSteps(): void {
  // Loggers such as pino write to the descriptor itself.
  const calls = fs as unknown as Record<string, Call>;
  for (const name of ["write", "writeSync", "writev", "writevSync", "writeFileSync", "appendFileSync"]) {
    const original = calls[name] as Call;
    const redirected: Call = (file, ...rest) => original(file === 1 ? 2 : file, ...rest);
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
    throw new Error(`it called process.exit(${status ?? ""})`);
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
