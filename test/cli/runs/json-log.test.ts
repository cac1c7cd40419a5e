import { expect, test } from "vitest";
import { chain, counter } from "../../support/repositories.js";
import { eventsIn, project, v1, v2 } from "../../support/runs.js";

const kinds = (events: any[]) => events.map(({ event }) => event);

test("a run and its undo log their counts and their status, and print the report as ever", async () => {
  const { run } = project({ ...counter(), "data/a.json": v1(0), "data/b.json": "{" });
  const { stdout, stderr } = await run("upgrade data --write --progress json");
  expect(stdout).toContain("schemachain undo");
  expect(eventsIn(stderr).slice(-2)).toMatchObject([
    { event: "progress", level: "info", total: 2, changed: 1, failed: 1, fraction: 1, time: expect.any(String) },
    { event: "end", status: 1 },
  ]);
  const events = eventsIn((await run("undo --progress=json")).stderr);
  expect(events[0]).toMatchObject({ event: "message", message: expect.stringMatching(/^Undoing run/) });
  expect(events.slice(-2)).toMatchObject([{ total: 1, changed: 1, failed: 0 }, { status: 0 }]);
});

test.each([
  ["status nowhere", "BAD_SOURCE"],
  ["status . --no-such-flag", "BAD_OPTION"],
  ["undo", "BAD_OPTION"],
  ["worker --queue nonsense", "BAD_OPTION"],
])("the error of %s is a line too", async (line, code) => {
  const events = eventsIn((await project(counter()).run(`${line} --progress json`)).stderr);
  expect(events.slice(-2)).toMatchObject([
    { event: "error", level: "error", code },
    { event: "end", status: 2 },
  ]);
});

test("so is what steps and libraries print, and the report where documents take standard output", async () => {
  const step = `import fs from "node:fs";
    export default (doc) => {
      console.log("one\\n\\u001b[2J\\u009b");
      fs.writeSync(1, Buffer.from("-two-"), 1, 3);
      return { ...doc, n: 1 };
    };`;
  const warn = `process.once("beforeExit", () => require("worker_threads").isMainThread && console.warn("three"));`;
  const { root, run } = project({ ...chain(step), "warn.cjs": warn });
  const env = { NODE_OPTIONS: `-r ${root}/warn.cjs` };
  const { stdout, stderr } = await run("upgrade - --progress json", { input: `${v1(0)}\n`, env });
  const events = eventsIn(stderr);
  const printed = new Set(events.filter(({ event }) => event === "output").map(({ message }) => message));
  expect([...printed]).toEqual(["one\n\x1b[2J\x9b", "two", "three"]);
  expect(stderr).not.toContain("\x9b");
  expect(events[kinds(events).indexOf("report")].report).toMatchObject({ upgraded: 1 });
  expect(stdout).toBe(`${v2(1)}\n`);
});
