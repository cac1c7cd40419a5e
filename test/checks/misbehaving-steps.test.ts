import { existsSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { schemachain } from "../support/command.js";
import { folder, read, type Files } from "../support/folders.js";
import { chain } from "../support/repositories.js";
import { lines, v1 } from "../support/runs.js";

const STEP = "upgrade_v2_from_v1.ts";

/** Sets the command's clock an hour ahead each time that a step has said it hangs, so that no test waits for a limit. */
const CLOCK = `
  const { existsSync, rmSync } = require("node:fs");
  const now = Date.now;
  let ahead = 0;
  if (require("node:worker_threads").isMainThread) {
    Date.now = () => now() + ahead;
    setInterval(() => existsSync("hangs") && (rmSync("hangs"), setTimeout(() => (ahead += 3.6e6), 250)), 20).unref();
  }
  globalThis.hangs = () => require("node:fs").writeFileSync("hangs", "");`;

const COMMANDS = {
  check: "check",
  verify: "verify --runs 0",
  freeze: "freeze --release doc 2",
  bundle: "bundle --out out.js --no-minify",
  upgrade: "upgrade a.ndjson",
};
type Command = keyof typeof COMMANDS;

async function run(command: Command, step: string, more: Files = {}) {
  const cwd = folder({
    ...chain(step),
    "schemas/doc/1/examples/a.json": v1(1),
    "schemas/doc/1/examples/b.json": v1(2),
    "a.ndjson": lines(2, v1),
    "clock.cjs": CLOCK,
    ...more,
  });
  const env = { NODE_OPTIONS: "--require ./clock.cjs --max-old-space-size=96" };
  const { status, json, stderr } = await schemachain([...COMMANDS[command].split(" "), "--json"], { cwd, env });
  const messages: string[] = [...(json.findings ?? []), ...(json.failures ?? [])].map((it) => it.message);
  return { cwd, status, stderr, messages };
}

async function expectFault(command: Command, step: string, words: string) {
  const { status, messages } = await run(command, step);
  expect(messages).not.toEqual([]);
  for (const message of messages) expect(message).toMatch(new RegExp(`^${STEP} .*${words}`));
  expect(status).toBe(1);
}

const onLoad = (code: string) => `${code}; export default (doc) => doc;`;
const LOOP = "hangs(); for (;;);";
const TIMER = "setTimeout(() => { throw new Error('late'); }, 20)";
const GREED = "for (const all = []; ; ) all.push(new Array(1e5).fill(1))";

describe("a step fails by name, and the command ends, if", () => {
  test.each(Object.keys(COMMANDS) as Command[])("it loops while %s loads it", (command) =>
    expectFault(command, onLoad(LOOP), "cannot be loaded: it did not finish in time.* Look for an endless loop"),
  );

  test.each<[string, Command, string, string]>([
    ["awaits nothing as it loads", "bundle", onLoad("await new Promise(() => {})"), "never settles. Resolve"],
    ["awaits nothing as it loads", "upgrade", onLoad("await new Promise(() => setTimeout(hangs))"), "be loaded"],
    ["exits as it loads", "bundle", onLoad("globalThis['process'].exit(0)"), "process.exit.* must return or throw"],
    ["sets a timer that throws as it loads", "bundle", onLoad(TIMER), "late. Catch errors"],
    ["fills the memory as it loads", "bundle", onLoad(GREED), "ran out of memory. Look for"],
    ["loops", "check", `() => { ${LOOP} }`, "more than 10 s. Look for an endless loop or an unsettled promise\\.$"],
    ["loops after an await", "check", `async () => { await null; ${LOOP} }`, "did not finish in time"],
    ["waits while a timer runs", "check", "() => new Promise(() => (hangs(), setInterval(() => {}, 9)))", "in time"],
    ["fills the memory", "verify", `() => { ${GREED}; }`, "ran out of memory"],
    ["returns, and a timer throws", "check", `(doc) => (${TIMER}, doc)`, "late"],
    ["returns, and a timer throws", "verify", `(doc) => (${TIMER}, doc)`, "late"],
    ["returns, and a timer throws", "upgrade", `(doc) => (${TIMER}, doc)`, "late"],
    ["returns, and a promise rejects", "check", "(doc) => (Promise.reject(new Error('loose')), doc)", "loose"],
  ])("it %s, in %s", (_, command, step, words) => expectFault(command, step, words));
});

test.each(Object.keys(COMMANDS) as Command[])("printing and an open timer do no harm to %s", async (command) => {
  const { status, stderr } = await run(command, onLoad("console.log('hello'); setInterval(() => {}, 1000)"));
  expect([status, stderr.includes("hello")]).toEqual([0, command !== "verify"]);
});

test("check ends the process of a step in another language that hangs", async () => {
  const host = `require("node:fs").writeFileSync("pid", String(process.pid)); hangs(); setInterval(() => {}, 1000);`;
  const { cwd, messages } = await run("check", "(doc) => doc", {
    "upgrades/languages.json": { commands: { ".other": [process.execPath, "host.cjs"] } },
    "upgrades/doc/upgrade_v2_from_v1.other": "",
    "host.cjs": host,
  });
  expect(messages).toEqual([expect.stringMatching(/^upgrade_v2_from_v1.other cannot be loaded: it did not finish/)]);
  const stat = path.join("/proc", read(cwd, "pid"), "stat");
  await expect.poll(() => !existsSync(stat) || read(stat).includes(") Z ")).toBe(true);
});

test("a step that grows one array without end does not take the command with it", async () => {
  const cwd = folder(chain("() => { for (const all = []; ; ) all.push(1); }"));
  const { status, stdout } = await schemachain(["verify", "--runs", "0"], { cwd });
  expect([status, stdout]).toEqual([1, expect.stringContaining("ran out of memory")]);
});

test("a document that is too large for the memory is blamed, with its size and a way out", async () => {
  const cwd = folder({
    ...chain("(doc) => doc"),
    "d.json": `{"schemaVersion":"1","a":[${'{"p":1.0},'.repeat(600_000)}1]}`,
  });
  const env = { NODE_OPTIONS: "--max-old-space-size=48" };
  const { json } = await schemachain(["upgrade", "d.json", "--json"], { cwd, env });
  expect(json.failures).toMatchObject([
    { code: "TOO_LARGE", message: expect.stringMatching(/6\.0 MB.*--max-old-space-size/) },
  ]);
});
