import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { startSchemachain } from "../support/command.js";
import { folder, listFiles } from "../support/folders.js";
import { counter } from "../support/repositories.js";
import { keepEditing, original, upgraded } from "./faults.js";
import type { Data } from "./rigs.js";

export interface Job {
  data: Data;
  /** The flags that say where the journal is, for a run, and for `undo` and `runs`. */
  journal: { run: string[]; undo: string[] };
}

const SIZE = 40;

let machines = 0;

/** Runs the command in a checkout of its own, under a host name of its own. */
function onNewMachine(args: string[]) {
  const rename = `require("os").hostname = () => "pod-${++machines}"; require("module").syncBuiltinESMExports();`;
  const cwd = folder({ ...counter(), "pod.cjs": rename });
  const env = { NODE_OPTIONS: `-r ${cwd}/pod.cjs`, SCHEMACHAIN_LEASE_SECONDS: "4" };
  return { cwd, ...startSchemachain([...args, "--json"], { cwd, env }) };
}

/** What a journal's home must make possible where no machine is used twice. These mostly wait for leases to end. */
export function newMachineTests(prepare: (texts: string[]) => Promise<Job>) {
  async function setUp() {
    const { data, journal } = await prepare(Array.from({ length: SIZE }, (_, index) => original(index)));
    const upgrade = (...more: string[]) => onNewMachine(["upgrade", ...data.args, "--write", ...journal.run, ...more]);
    return {
      data,
      before: await data.all(),
      upgrade,
      command: (name: string, ...more: string[]) => onNewMachine([name, ...journal.undo, ...more]).done,
      async slowRunPast(index: number, rate: number) {
        const run = upgrade("--rate", String(rate));
        while (run.child.exitCode === null && !(await data.read(index)).includes('"2"')) await sleep(20);
        return run;
      },
    };
  }

  test.concurrent("a run that is killed twice resumes, and is undone, as one run", async () => {
    const { data, before, upgrade, command, slowRunPast } = await setUp();
    for (const index of [5, 15]) {
      const { child, done } = await slowRunPast(index, 10);
      child.kill("SIGKILL");
      expect((await done).status).toBe(null);
    }
    const last = upgrade();
    const { json } = await last.done;
    expect(await data.all()).toEqual(before.map(upgraded));
    expect(listFiles(last.cwd).filter((file) => file.includes("runs/"))).toEqual([]);
    expect((await command("runs")).json.runs).toMatchObject([{ run: json.run, state: "finished" }]);
    expect((await command("undo")).json).toMatchObject({ run: json.run, restored: SIZE, failed: 0 });
    expect(await data.all()).toEqual(before);
    expect((await command("runs", "--prune")).json).toMatchObject({ runs: [], pruned: [{ run: json.run }] });
  });

  test.concurrent(
    "kills, two runs at once and a live writer leave each document upgraded once, with every edit",
    async () => {
      const { data, before, upgrade, slowRunPast } = await setUp();
      const stopEditing = keepEditing(data, before);
      for (const index of [5, 15]) {
        for (const { child, done } of await Promise.all([1, 2].map(() => slowRunPast(index, 10)))) {
          child.kill("SIGKILL");
          await done;
        }
      }
      const lastRuns = await Promise.all([1, 2].map(() => upgrade().done));
      const edited = await stopEditing();
      for (const { status, stdout, stderr } of lastRuns) expect(status, stdout + stderr).toBe(0);
      expect(edited).not.toEqual(before);
      expect(await data.all()).toEqual(edited.map(upgraded));
    },
  );

  test.concurrent("a live run is not taken over, and a frozen one writes nothing after it has been", async () => {
    const { data, before, command, slowRunPast } = await setUp();
    const { child, done } = await slowRunPast(1, 1);
    expect((await command("undo")).stderr).toContain("still going");
    child.kill("SIGSTOP");
    const undone = await command("undo").finally(() => child.kill("SIGCONT"));
    expect(undone.json.failed).toBe(0);
    expect((await done).stderr).toContain("another has resumed or undone its run");
    // It may have been frozen between journalling one document and writing it.
    await command("undo", undone.json.run);
    expect(await data.all()).toEqual(before);
  });
}
