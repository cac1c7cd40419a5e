import { execFileSync } from "node:child_process";
import { existsSync, utimesSync, writeFileSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { openRepository, type OpenOptions } from "../../../src/index.js";
import { schemachain, start } from "../../support/command.js";
import { folder, listFiles, projectRoot, read, type Files } from "../../support/folders.js";
import { interpreter, python, pythonChain } from "../../support/python.js";
import { chain } from "../../support/repositories.js";
import { eventsIn } from "../../support/runs.js";

const STEP = "upgrades/doc/upgrade_v2_from_v1";
const open = (files: Files, options?: OpenOptions) => openRepository<any>(folder(files), options);
const old = (fields = {}) => ({ schemaVersion: "1", ...fields });
const outcomes = (repo: any, documents: unknown[]) =>
  Promise.all(documents.map((doc) => repo.upgradeAsync(doc).catch((error: unknown) => error)));

function script(root: string, body: string, env = {}) {
  const code = `const repo = await require(${JSON.stringify(projectRoot)}).openRepository(${JSON.stringify(root)});`;
  return start(process.execPath, ["-e", `(async () => { ${code} ${body} })()`], { env });
}

/** A process that has ended but was never reaped, as under a container's init, counts as gone. */
function isAlive(pid: number) {
  try {
    return !execFileSync("ps", ["-o", "stat=", "-p", String(pid)]).includes("Z");
  } catch {
    return false;
  }
}

describe("a Python step", () => {
  test("serves many documents from one process, in a chain with TypeScript", async () => {
    const files = pythonChain("import os\nreturn {**doc, 'pid': os.getpid(), 'link': [context.from_, context['to']]}");
    const { [`${STEP}.ts`]: _, ...rest } = chain("", "(doc) => ({ ...doc, n: doc.n * 2 })");
    const repo = await open({ ...files, ...rest });
    const results = await outcomes(
      repo,
      Array.from({ length: 3000 }, (_, n) => old({ n })),
    );
    expect(results[21]).toEqual({ schemaVersion: "3", n: 42, pid: results[0].pid, link: ["1", "2"] });
    expect(results.every((doc, n) => doc.n === 2 * n && doc.pid === results[0].pid)).toBe(true);
  });

  test("runs a helper as it is now, whatever byte code lies beside it", async () => {
    const root = folder(pythonChain("from helper import k\ndef upgrade(doc): return {**doc, 'k': k}"));
    const helper = path.join(root, "upgrades/doc/helper.py");
    const save = (text: string) => (writeFileSync(helper, text), utimesSync(helper, 1e9, 1e9));
    save("k = 1");
    execFileSync("python3", ["-m", "py_compile", helper]);
    save("k = 2");
    expect(await (await openRepository<any>(root)).upgradeAsync(old())).toMatchObject({ k: 2 });
  });

  test("imports helpers beside it, and leaves no bytecode there", async () => {
    const module = "import helper\nfrom . import other\ndef upgrade(doc):\n    return {'n': helper.N + other.N}\n";
    const root = folder({
      ...pythonChain(module),
      "upgrades/doc/helper.py": "N = 1",
      "upgrades/doc/other.py": "N = 2",
    });
    expect(await (await openRepository<any>(root)).upgradeAsync(old())).toEqual({ schemaVersion: "2", n: 3 });
    expect(listFiles(root).filter((name) => name.includes("pycache"))).toEqual([]);
  });

  test("reports an exception with its traceback", async () => {
    const [error] = await outcomes(await open(pythonChain("return doc['isbn']")), [old()]);
    expect(error).toMatchObject({ code: "STEP_FAILED", step: "upgrade_v2_from_v1.py" });
    expect(error.message).toMatch(/KeyError: 'isbn'.*Traceback.*upgrade_v2_from_v1\.py", line 2, in upgrade/s);
    expect(error.message).not.toContain("python_step.py");
  });

  test.each([
    ["def upgrade(doc:\n", /cannot be loaded: SyntaxError/],
    ["import not_installed\ndef upgrade(doc): pass", /No module named 'not_installed'/],
    ["def other(doc): pass", /no function upgrade/],
    ["consumes = 'isbn'\ndef upgrade(doc): pass", /"consumes" must be a list/],
    ["def upgrade(doc): pass", /returned None/],
  ])("names what is wrong with %j", async (module, words) => {
    const [error] = await outcomes(await open(pythonChain(module)), [old()]);
    expect(error).toMatchObject({ code: "STEP_FAILED", message: expect.stringMatching(words) });
  });

  test("costs only its own document when it exits, crashes, reads or hangs", async () => {
    const step = "import os, sys, time\nexec(doc.get('do', ''))\nreturn {**doc, 'n': doc['n'] + 1}";
    const repo = await open(pythonChain(step), { stepTimeout: 3 });
    const faults = {
      "sys.exit(3)": /sys\.exit\(3\)/,
      "os._exit(4)": /exited with status 4/,
      "os.kill(os.getpid(), 9)": /killed by SIGKILL/,
      "input()": /EOFError/,
      "while True: pass": /timed out after 3 s.*--step-timeout/,
    };
    const documents = Object.keys(faults).flatMap((code) => [old({ n: 0, do: code }), old({ n: 0 })]);
    const results = await outcomes(repo, documents);
    Object.values(faults).forEach((words, index) => {
      expect(results[2 * index]).toMatchObject({ code: "STEP_FAILED", message: expect.stringMatching(words) });
      expect(results[2 * index + 1]).toEqual({ schemaVersion: "2", n: 1 });
    });
  });
});

describe("the process", () => {
  test("prints to standard error, lets Node exit, and ends with it", async () => {
    const step = "import os\nprint('{\"id\":1}', end='')\nos.system('echo shell')\nreturn {'pid': os.getpid()}";
    const body = 'console.log((await repo.upgradeAsync({ schemaVersion: "1" })).pid)';
    const { status, json, stderr } = await script(folder(pythonChain(step)), body).done;
    expect([status, stderr]).toEqual([0, expect.stringContaining("shell")]);
    await vi.waitFor(() => expect(isAlive(json)).toBe(false), 10_000);
  });

  test("ends when Node is killed while the step hangs", async () => {
    const step = "import os\nopen(doc['file'], 'w').write(str(os.getpid()))\nwhile True: pass";
    const root = folder(pythonChain(step));
    const file = path.join(root, "pid");
    const { child } = script(root, `await repo.upgradeAsync(${JSON.stringify(old({ file }))})`);
    await vi.waitFor(() => expect(existsSync(file) && read(file)).toBeTruthy(), 60_000);
    child.kill("SIGKILL");
    await vi.waitFor(() => expect(isAlive(Number(read(file)))).toBe(false), 10_000);
  });

  test("is the active virtual environment's, which needs no packages, unless another is named", async () => {
    const root = folder(pythonChain("import sys\nreturn {'prefix': sys.prefix}"));
    const VIRTUAL_ENV = path.join(root, "env");
    execFileSync(interpreter, ["-m", "venv", "--without-pip", VIRTUAL_ENV]);
    const body = 'console.log((await repo.upgradeAsync({ schemaVersion: "1" })).prefix)';
    expect((await script(root, body, { VIRTUAL_ENV }).done).stdout.trim()).toBe(VIRTUAL_ENV);
    const named = await openRepository<any>(root, { python: VIRTUAL_ENV });
    expect((await named.upgradeAsync(old())).prefix).toBe(VIRTUAL_ENV);
  });
});

test("through the command, a Python step changes only the marker, and a hang costs one line", async () => {
  const number = fc.stringMatching(/^-?(0|[1-9]\d{0,22})(\.\d{1,22})?([eE][+-]?\d{1,3})?$/);
  const printed = fc.tuple(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.integer({ min: 1, max: 21 }));
  const value = fc.oneof(
    number,
    printed.map(([it, digits]) => it.toPrecision(digits)),
    fc.json({ maxDepth: 2, stringUnit: "binary" }),
  );
  const bodies = fc.sample(fc.array(value), { seed: 1, numRuns: 600 }).map((it) => `"b":1,"7":[${it.join(", ")}]`);
  const lines = (version: number) =>
    bodies.map((body) => `{"schemaVersion":"${version}",${body}}`).toSpliced(9, 0, '{"schemaVersion":"1","hang":1}');
  const files = pythonChain("while 'hang' in doc: pass\nreturn doc");
  const root = folder({ ...files, "in.ndjson": lines(1).join("\n") });
  const args = ["upgrade", "in.ndjson", "--out", "out.ndjson", "--step-timeout", "3", "--json"];
  const { json } = await schemachain(args, { cwd: root });
  expect(json.failures).toMatchObject([{ key: "in.ndjson:10", message: expect.stringContaining("timed out") }]);
  expect(read(path.join(root, "out.ndjson")).split("\n")).toEqual(lines(2));
});

test("with --progress json, what a step prints is a line of the log", async () => {
  const cwd = folder({ ...pythonChain('def upgrade(doc):\n    print("hello")\n    return doc\n'), "a.json": old() });
  const { stderr } = await schemachain(["upgrade", "a.json", "--progress", "json"], { cwd });
  expect(eventsIn(stderr)).toContainEqual(expect.objectContaining({ event: "output", message: "hello" }));
});

test("a failure's stack is the traceback, into helper modules", async () => {
  const cwd = folder({
    ...pythonChain("from helper import fail\n\ndef upgrade(doc, context):\n    fail()\n"),
    "upgrades/doc/helper.py": "def fail():\n    raise ValueError('No')\n",
    "a.json": old(),
  });
  const words = ["upgrade", "a.json", "--json"];
  for (const { json } of [await schemachain(words, { cwd }), await python(["-m", "schemachain", ...words], { cwd })])
    expect(json.failures[0].stack).toMatch(/upgrade_v2_from_v1\.py", line 4.*helper\.py", line 2/s);
});
