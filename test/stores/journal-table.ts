import { afterAll, beforeAll, expect, test } from "vitest";
import { listFiles } from "../support/folders.js";
import { RAISE, counter, unmarked } from "../support/repositories.js";
import { project, v1 } from "../support/runs.js";
import { newMachineTests } from "./new-machines.js";
import type { Rig } from "./rigs.js";

/** What `--journal-table` must do in every kind of database. */
export function journalTableTests(start: () => Promise<Rig>) {
  let rig: Rig;
  let made = 0;
  beforeAll(async () => void (rig = await start()));
  afterAll(() => rig.close());

  async function fill(texts: string[]) {
    const data = await rig.fill(texts);
    const run = ["--journal-table", `journals_${++made}`];
    return { data, journal: { run, undo: [...run, "--source", data.args[0]!] } };
  }

  newMachineTests(fill);

  test("nothing is stepped twice under --from, and --force keeps the edits that it overwrites", async () => {
    const { data, journal } = await fill(['{"n": 0}', '{"n": 0}']);
    const upgrade = () =>
      project(unmarked(RAISE)).run(["upgrade", ...data.args, "--from", "1", "--write", "--json", ...journal.run]);
    const undo = async (...more: string[]) =>
      (await project(counter()).run(["undo", "--json", ...journal.undo, ...more])).json;
    expect((await upgrade()).json).toMatchObject({ upgraded: 2 });
    expect((await upgrade()).json).toMatchObject({ upgraded: 0, alreadyWritten: 2 });
    await data.edit(1, () => '{"n": 7}');
    const { overwritten } = await undo("--force");
    expect(await data.all()).toEqual(['{"n": 0}', '{"n": 0}']);
    expect(await undo(overwritten.run)).toMatchObject({ restored: 1 });
    expect(await data.all()).toEqual(['{"n": 0}', '{"n": 7}']);
  });

  test("the originals can be written out, and the report says how to reach them", async () => {
    const { data, journal } = await fill([v1(1)]);
    const { root, run } = project(counter());
    expect((await run(["upgrade", ...data.args, "--write", ...journal.run])).stdout).toContain("as --source");
    expect(listFiles(root).filter((file) => file.includes("runs/"))).toEqual([]);
    expect((await run(["undo", ...journal.run])).stderr).toContain("name its database with --source");
    expect((await run(["undo", "--out", "old", "--json", ...journal.undo])).json.exported).toBe(1);
  });

  test("a table that holds something else, an odd name and a second home are refused", async () => {
    const { data } = await fill([v1(1)]);
    const before = await data.all();
    for (const [flags, message] of [
      [[data.args.at(-1)!], "holds no journals"],
      [['j"; DROP TABLE docs; --'], "letters, digits"],
      [["j", "--journal-dir", "j"], "Choose either"],
    ] as const) {
      const args = ["upgrade", ...data.args, "--write", "--journal-table", ...flags];
      expect(await project(counter()).run(args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
    }
    expect(await data.all()).toEqual(before);
  });
}
