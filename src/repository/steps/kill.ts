import { attempt } from "../../engine/errors/attempt.js";

/** Kills the group that a process leads, or else the process alone. It may have gone already. */
export function killWithChildren(pid: number | undefined): void {
  if (pid && !attempt(() => process.kill(-pid, "SIGKILL"))) attempt(() => process.kill(pid, "SIGKILL"));
}
