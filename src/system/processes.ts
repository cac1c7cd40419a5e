import { readFileSync, readdirSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { crc32 } from "node:zlib";
import { attempt } from "../engine/errors/attempt.js";
import { codeOf } from "../engine/errors/error.js";

const host = crc32(hostname()).toString(36);
const AN_HOUR = 3_600_000;

/** Names this process among all that may share a folder. The start time tells it from an earlier one with its id. */
export const thisProcess = `${host}-${process.pid}-${Math.floor(performance.timeOrigin).toString(36)}`;

/** Whether the process of that name still runs. One on another machine counts as running for an hour after `lastSign`. */
export function isRunning(name: string, lastSign: number): boolean {
  const [itsHost, pid] = name.split("-");
  if (itsHost !== host) return Date.now() - lastSign < AN_HOUR;
  if (Number(pid) === process.pid) return name === thisProcess;
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
  return startOf(Number(pid)) !== "ended";
}

/** The files that processes hold open for writing, each with one such process. Known on Linux only. */
export function filesOpenForWriting(): Map<string, string> {
  const open = new Map<string, string>();
  // Processes come and go, and those of other users are closed to us.
  for (const pid of (attempt(() => readdirSync("/proc")) ?? []).filter((name) => /^\d+$/.test(name))) {
    for (const descriptor of attempt(() => readdirSync(`/proc/${pid}/fd`)) ?? []) {
      const file = attempt(() => readlinkSync(`/proc/${pid}/fd/${descriptor}`));
      if (!file?.startsWith("/")) continue;
      const info = attempt(() => readFileSync(`/proc/${pid}/fdinfo/${descriptor}`, "utf8")) ?? "";
      if (/^flags:\s*\d*[12]$/m.test(info)) open.set(file, pid);
    }
  }
  return open;
}

/** A process, such that another one can tell whether it sees the same processes, and then whether this one lives. */
export interface ProcessMark {
  machine: string;
  pid: number;
  /** On Linux, when it started. */
  started?: string;
}

/** Two containers may have one host name, and each its own process ids. */
const machine = [
  hostname(),
  attempt(() => readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim()),
  attempt(() => readlinkSync("/proc/self/ns/pid")),
].join(" ");

function startOf(pid: number): string | undefined {
  const [state, ...fields] =
    attempt(() => readFileSync(`/proc/${pid}/stat`, "utf8").replace(/^.*\) /s, ""))?.split(" ") ?? [];
  return state === "Z" ? "ended" : fields[18];
}

export function markOfThisProcess(): ProcessMark {
  return { machine, pid: process.pid, started: startOf(process.pid) };
}

/** Undefined where this machine cannot tell. */
export function lives(mark: ProcessMark): boolean | undefined {
  if (mark.machine !== machine) return undefined;
  try {
    process.kill(mark.pid, 0);
  } catch (error) {
    if (codeOf(error) !== "EPERM") return false;
  }
  const started = startOf(mark.pid);
  return started === undefined ? undefined : started === mark.started;
}
