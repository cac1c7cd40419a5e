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
  return !/\) Z /.test(attempt(() => readFileSync(`/proc/${pid}/stat`, "utf8")) ?? "");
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
