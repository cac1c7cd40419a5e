import fs from "node:fs";
import { devNull } from "node:os";
import { attempt } from "../../engine/errors/attempt.js";
import { codeOf } from "../../engine/errors/error.js";
import { jsonLog, outputLine } from "../../system/json-log.js";
import { stepStackOf } from "../steps/stacks.js";
import type { ThreadSetup } from "./protocol.js";

type Call = (...args: unknown[]) => unknown;

/** As it is before steps are contained. */
const { writeSync } = fs;

/** The descriptor for what steps print, those in other languages too. */
export let stepOutput = 2;

/** Sends what steps print to standard error, where it cannot land among documents, and turns `exit` into a throw. */
export function containSteps({ quiet, logsJson }: ThreadSetup): void {
  jsonLog.isOn = logsJson === true && !quiet;
  if (quiet || logsJson) stepOutput = fs.openSync(devNull, "w");
  // Loggers such as pino write to the descriptor itself.
  const calls = fs as unknown as Record<string, Call>;
  for (const name of ["write", "writeSync", "writev", "writevSync", "writeFileSync", "appendFileSync"]) {
    const original = calls[name] as Call;
    const redirected: Call = (file, ...rest) => {
      if (file !== 1 && file !== 2) return original(file, ...rest);
      if (jsonLog.isOn) logOutput(contentOf(rest));
      return original(stepOutput, ...rest);
    };
    calls[name] = Object.defineProperties(redirected, Object.getOwnPropertyDescriptors(original));
  }
  // A thread's own streams hand their text over later, and would lose it when the thread is ended.
  process.stdout.write = process.stderr.write = (text: string | Uint8Array, ...rest: unknown[]): boolean => {
    if (jsonLog.isOn) logOutput(text);
    else printNow(Buffer.from(text), stepOutput);
    (rest.find((it) => typeof it === "function") as Call | undefined)?.();
    return true;
  };
  // Node itself calls `exit` to end a thread after an uncaught error.
  const exit = process.exit.bind(process);
  process.on("uncaughtExceptionMonitor", (error) => {
    process.exit = exit;
    // Only this thread has the source maps, and its owner gets the error's members.
    attempt(() => Object.assign(error, { stepStack: stepStackOf(error) }));
  });
  process.exit = (status) => {
    const effect = `which would have ended its process (status ${status ?? 0})`;
    throw new Error(`it called process.exit(${status ?? ""}), ${effect}. A step must return or throw`);
  };
}

export function logOutput(printed: string | Uint8Array): void {
  printNow(Buffer.from(outputLine(printed)), 2);
}

/** What a call such as `writeSync` or `writev` is given to write, after its descriptor. */
function contentOf([content, offset, length]: unknown[]): string | Uint8Array {
  if (Array.isArray(content)) return Buffer.concat(content as Uint8Array[]);
  if (!(content instanceof Uint8Array)) return String(content);
  return content.subarray(Number(offset) || 0).subarray(0, typeof length === "number" ? length : undefined);
}

function printNow(bytes: Uint8Array, descriptor: number): void {
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(descriptor, bytes, done);
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") return;
    }
  }
}
