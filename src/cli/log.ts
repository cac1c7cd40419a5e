import { attempt } from "../engine/errors/attempt.js";
import { jsonLog, logLine, outputLine, type LogEvent } from "../system/json-log.js";
import { send } from "./standard-streams.js";

let isOwnLine = false;

/** Looks for `--progress json` before the flags are parsed, since a complaint about them belongs in the log too. */
export function startLog(args: string[]): void {
  jsonLog.isOn = args.some(
    (word, at) => word === "--progress=json" || (word === "--progress" && args[at + 1] === "json"),
  );
  if (!jsonLog.isOn) return;
  // Node and the clients of stores print warnings of their own.
  const write = process.stderr.write.bind(process.stderr) as (...args: unknown[]) => boolean;
  process.stderr.write = (text: string | Uint8Array, ...rest: unknown[]): boolean =>
    write(isOwnLine ? text : outputLine(text), ...rest);
  process.on("uncaughtException", (error) => {
    attempt(() => log("error", { message: error.stack ?? String(error) }));
    log("end", { status: 2 });
    process.exit(2);
  });
}

/** Does nothing without `--progress json`. */
export function log(event: LogEvent, fields: object): void {
  if (!jsonLog.isOn) return;
  isOwnLine = true;
  send(process.stderr, logLine(event, fields));
  isOwnLine = false;
}
