import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { schemachain, startSchemachain } from "../support/command.js";
import { folder, listFiles, read } from "../support/folders.js";
import { RAISE, counter, unmarked } from "../support/repositories.js";
import type { Data, Rig } from "./rigs.js";

const SEED = Number(process.env.FAULT_SEED ?? 1);

function seeded(seed: number) {
  let state = Math.imul(SEED * 100 + seed, 2654435761);
  return (below: number) => ((state = (Math.imul(state, 1664525) + 1013904223) | 0) >>> 8) % below;
}

export const original = (index: number) =>
  `{"schemaVersion": "1", "n": 0, "edits": 0, "id": 379141105211957${1000 + index}}`;
const addEdit = (text: string) => text.replace(/(?<="edits": )\d+/, (edits) => String(Number(edits) + 1));
const isUpgraded = (text: string) => text.includes('"n": 1');
export const upgraded = (text: string) => text.replace('"1"', '"2"').replace('"n": 0', '"n": 1');

export function keepEditing(data: Data, texts: string[]) {
  const [random, expected] = [seeded(1), [...texts]];
  let stopped = false;
  const editing = (async () => {
    while (!stopped) {
      const index = random(texts.length);
      await data.edit(index, addEdit);
      expected[index] = addEdit(expected[index]!);
      await sleep(random(10));
    }
  })();
  return async () => ((stopped = true), await editing, expected);
}

/** What every store must ride out. A remote one is reached over a network, which may fail too. */
export function faultTests(start: () => Promise<Rig>, { remote = false, checkpoints = true } = {}) {
  let rig: Rig;
  beforeAll(async () => void (rig = await start()));
  afterAll(() => rig.close());

  async function setUp(files = counter(), textOf = original) {
    const cwd = folder(files);
    const data = await rig.fill(Array.from({ length: rig.size }, (_, index) => textOf(index)));
    const printed: string[] = [];
    const upgrade = (args: string[]) => {
      const run = startSchemachain(["upgrade", ...args, "--write", "--json"], { cwd });
      void run.done.then(({ stdout, stderr }) => printed.push(stdout, stderr));
      return run;
    };
    return {
      data,
      before: await data.all(),
      upgrade,
      undo: () => schemachain(["undo", "--json"], { cwd, env: { PGPASSWORD: rig.secret } }),
      /** Starts a run that takes about a second, and kills it soon after it has upgraded this document. */
      async killedAt(index: number, delay: number, ...flags: string[]) {
        const { child, done } = upgrade([...data.args, ...flags, "--rate", String(rig.size)]);
        while (child.exitCode === null && !isUpgraded(await data.read(index))) await sleep(20);
        await sleep(delay);
        child.kill("SIGKILL");
        expect([null, 0], (await done).stderr).toContain((await done).status);
      },
      expectNoSecret() {
        const journal = listFiles(cwd).map((file) => read(cwd, file));
        if (rig.secret) expect([...printed, ...journal].filter((text) => text.includes(rig.secret!))).toEqual([]);
      },
    };
  }

  test("kills, two runs at once and a live writer leave each document upgraded once, with every edit", async () => {
    const { data, before, upgrade, killedAt, expectNoSecret } = await setUp();
    const random = seeded(2);
    const stopEditing = keepEditing(data, before);
    const quarter = rig.size / 4;
    for (const from of [0, quarter]) {
      await Promise.all([1, 2].map(() => killedAt(from + random(quarter), random(30))));
    }
    const lastRuns = await Promise.all([1, 2].map(() => upgrade(data.args).done));
    const edited = await stopEditing();
    for (const { status, stdout, stderr } of lastRuns) expect(status, stdout + stderr).toBe(0);
    expect(edited).not.toEqual(before);
    expect(await data.all()).toEqual(edited.map(upgraded));
    expectNoSecret();
  });

  test("a killed run resumes, and one undo puts back all but what was edited since", async () => {
    const { data, before, upgrade, undo, killedAt, expectNoSecret } = await setUp();
    await killedAt(rig.size / 2, 0);
    const resumed = await upgrade(data.args).done;
    expect(resumed.json).toMatchObject({ failed: 0 });
    expect(resumed.json.upgraded).toBeLessThan(rig.size / 2);
    if (checkpoints) expect(resumed.json.total).toBeLessThan(rig.size);
    expect(await data.all()).toEqual(before.map(upgraded));

    await data.edit(3, addEdit);
    const undone = await undo();
    expect(undone.json).toMatchObject({ restored: rig.size - 1, failed: 1, failures: [{ code: "CONFLICT" }] });
    expect(await data.all()).toEqual(before.with(3, addEdit(upgraded(before[3]!))));
    expectNoSecret();
  });

  test("with --from and no marker, kills, two runs at once and a further run step nothing twice", async () => {
    const bare = (index: number) => original(index).replace('"schemaVersion": "1", ', "");
    const { data, before, upgrade, killedAt } = await setUp(unmarked(RAISE), bare);
    const random = seeded(4);
    await Promise.all([1, 2].map(() => killedAt(random(rig.size / 2), random(30), "--from", "1")));
    const run = (...flags: string[]) => upgrade([...data.args, "--from", "1", ...flags]).done;
    for (const { status, stdout, stderr } of await Promise.all([run(), run()])) expect(status, stdout + stderr).toBe(0);
    expect((await run("--restart")).json).toMatchObject({ total: 0, alreadyWritten: rig.size });
    expect(await data.all()).toEqual(before.map((text) => text.replace('"n": 0', '"n": 1')));
  });

  if (remote) {
    test("dropped connections and an overloaded server are ridden out, and undo misses nothing", async () => {
      const { data, before, upgrade, undo, expectNoSecret } = await setUp();
      const random = seeded(3);
      let faults = 0;
      const source = await data.unreliable!(() => random(25) === 0 && ++faults > 0);
      const run = await upgrade([...source.args, "--rate", String(rig.size)]).done;
      expect(run.status, run.stdout + run.stderr).toBe(0);
      expect(faults).toBeGreaterThan(0);
      expect(await data.all()).toEqual(before.map(upgraded));
      const undone = await undo();
      expect(undone.status, undone.stdout + undone.stderr).toBe(0);
      expect(await data.all()).toEqual(before);
      await source.close();
      expectNoSecret();
    });
  }
}
