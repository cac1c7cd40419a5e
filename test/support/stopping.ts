import { expect, vi } from "vitest";
import { startSchemachain, type Options } from "./command.js";
import { eventsIn } from "./runs.js";

export const until = (condition: () => unknown) => vi.waitUntil(condition, { timeout: 60_000, interval: 20 });

/** Starts a command, and sends SIGTERM once it has got somewhere. It must end with 130, and log nothing but JSON. */
export async function terminated(args: string[], options: Options, reached: () => unknown, { reads = true } = {}) {
  const env = { SCHEMACHAIN_STOP_SECONDS: "10", ...options.env };
  const { child, done } = startSchemachain([...args, "--json", "--progress", "json"], { ...options, env });
  if (!reads) child.once("exit", () => child.stdout.resume()).stdout.pause();
  try {
    await until(async () => child.exitCode !== null || (await reached()));
    child.kill("SIGTERM");
    await until(() => (child.exitCode ?? child.signalCode) !== null);
  } finally {
    child.kill("SIGKILL");
  }
  const result = await done;
  const events = eventsIn(result.stderr);
  expect([result.status, events.at(-1).status], result.stderr).toEqual([130, 130]);
  return Object.assign(result, { events, metDeadline: result.stderr.includes("Could not stop cleanly") });
}

/** The same, for a command that must end before its deadline. Gives its report. */
export async function stoppedReport(...how: Parameters<typeof terminated>) {
  const result = await terminated(...how);
  expect(result.metDeadline).toBe(false);
  expect(result.json.stopped).toBe("signal");
  return result.json;
}

/** For `node -r`: the process has a host name of its own. */
export const anotherHost = `require("os").hostname = () => "pod-" + process.pid; require("module").syncBuiltinESMExports();`;
