import { readFileSync } from "node:fs";
import path from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { startSchemachain } from "../support/command.js";
import { listFiles, read, writeFiles } from "../support/folders.js";
import { chain, counter } from "../support/repositories.js";
import { appears, gatedStep, project } from "../support/runs.js";
import { startS3 } from "../support/servers-s3.js";

const yaml = (n: number, more = "") => `# about\nschemaVersion: "${n}"\nn: ${n} # why\nmode: 0644\n${more}`;
const jsonc = (n: number) => `{\n  // about\n  "schemaVersion": "${n}",\n  "n": ${n}, /* why */\n}\n`;
const keysOf = (report: any) => report.failures.map((it: any) => it.key);

test("a folder takes them only by --include, and undo restores them", async () => {
  const files = (n: number) => ({
    "data/a.yaml": `${yaml(n)}---\n---\n${yaml(2)}...\n%YAML 1.2\n---\n${yaml(n)}`,
    "data/b.YML": Buffer.from(`\ufeff${yaml(n).replaceAll("\n", "\r\n")}`, "utf16le"),
    "data/c.jsonc": jsonc(n),
    "data/d.yaml": "# nothing yet\n",
  });
  const { root, run } = project({
    ...counter(),
    ...files(1),
    "data/e.json": { schemaVersion: "2" },
    "data/f.yml.gz": gzipSync(yaml(1)),
  });
  const expectFiles = (n: number) => {
    for (const [name, content] of Object.entries(files(n)))
      expect(readFileSync(path.join(root, name))).toEqual(Buffer.from(content));
    expect(gunzipSync(readFileSync(path.join(root, "data/f.yml.gz"))).toString()).toBe(yaml(n));
  };
  expect((await run("upgrade data --write --json")).json).toMatchObject({ total: 1, skippedFiles: 5 });
  const { json } = await run("upgrade data --include * --write --json");
  expect(json).toMatchObject({ total: 7, upgraded: 5, failed: 0 });
  expectFiles(2);
  await run(["undo", json.run]);
  expectFiles(1);
});

test("a rehearsal shows the file's own text, and the failures that writing would have", async () => {
  const { run } = project({
    ...chain("({ n, ...doc }) => ({ ...doc, count: n + 1 })"),
    "a.yaml": `{ schemaVersion: "1", n: 0x1 } # one line\n---\nschemaVersion: "1"\nn: &n 1\nm: *n\n---\na: 1\na: 2\n`,
  });
  const { json } = await run("upgrade a.yaml --json");
  expect(json).toMatchObject({ total: 3, upgraded: 1, failed: 2 });
  expect(json.samples).toEqual([
    {
      key: "a.yaml[0]",
      type: "doc",
      from: "1",
      to: "2",
      diff: '-{ schemaVersion: "1", n: 0x1 } # one line\n+{ schemaVersion: "2", count: 2 } # one line',
    },
  ]);
  expect(json.failures).toMatchObject([
    { key: "a.yaml[1]", code: "INVALID_OUTPUT", pointer: "/m", message: expect.stringContaining("*n on line 5") },
    { key: "a.yaml[2]", code: "BAD_JSON", message: expect.stringContaining("line 8") },
  ]);
});

test("numbers keep their spellings where a step swaps equal ones", async () => {
  const { run } = project(chain("({ a, b, ...doc }) => ({ ...doc, x: [b, a], own: 644 })"));
  const { stdout } = await run("upgrade - --form yaml", { input: 'schemaVersion: "1"\na: 0644\nb: +644\n' });
  expect(stdout).toBe('schemaVersion: "2"\nx:\n  - +644\n  - 0644\nown: 644\n');
});

test.each([
  ["", (it: string) => it],
  [" --at /*/doc", (it: string) => `- doc:\n${it.replace(/^(?=.)/gm, "    ")}`.repeat(2)],
])("words that YAML 1.1 reads otherwise are traced through the steps%s", async (flags, wrap) => {
  const step = '({ a, b, debug, ...doc }) => ({ ...doc, x: b, z: a, own: "off" })';
  const input = wrap('schemaVersion: "1"\na: no\nb: "no"\ndebug: off\n');
  const { stdout } = await project(chain(step)).run(`upgrade - --form yaml${flags}`, { input });
  expect(stdout).toBe(wrap('schemaVersion: "2"\nz: no\nx: "no"\nown: "off"\n'));
  const untraced = await project(chain(`async ${step}`)).run(`upgrade - --form yaml${flags}`, { input });
  expect(untraced).toMatchObject({ stdout: input, stderr: expect.stringContaining("cannot be told") });
});

test("a copy under the name of another notation gets a note", async () => {
  const { run } = project({ ...counter(), "a.yaml": yaml(1) });
  expect((await run("upgrade a.yaml --out o.json --json")).json.notes.join()).toContain("o.json gets YAML");
  expect((await run("upgrade a.yaml --out o.yml --json")).json.notes).toBeUndefined();
});

test("lines that end in CR alone do not pass for one comment", async () => {
  const { run } = project({ ...counter(), "a.yaml": yaml(1).replaceAll("\n", "\r") });
  expect((await run("upgrade a.yaml --json")).json.failures[0].message).toContain("lone CR");
});

test("documents stay apart in rejects, and in a stream of several files", async () => {
  const [bad, large] = ["a: [\n", `a: ${"x".repeat(300)}\n`];
  const { root, run } = project({
    ...counter(),
    "data/a.yaml": `${yaml(1)}---\n${bad}...\n${yaml(1)}---\n${large}...\n${bad}`,
    "data/b.yaml": yaml(1),
    "data/c.yaml": bad,
    "data/d.jsonc": "{ // cut",
  });
  const { json } = await run("upgrade data/* --out out --rejects rejects --max-size 200 --json");
  expect(keysOf(json)).toEqual(["data/a.yaml[1]", "data/a.yaml[3]", "data/a.yaml[4]", "data/c.yaml", "data/d.jsonc"]);
  expect(read(root, "out/a.yaml")).toBe(`${yaml(2)}---\n${yaml(2)}`);
  expect(read(root, "rejects/a.yaml")).toBe(`---\n${bad}...\n---\n${large}...\n${bad}`);
  expect(listFiles(path.join(root, "out"))).toEqual(["a.yaml", "b.yaml"]);
  expect((await run("upgrade data/[bc].yaml --out -")).stdout).toBe(`${yaml(2)}---\n${bad}`);
});

test("--at reaches into them, and a list without it says so", async () => {
  const list = (n: number) => `# all\n- schemaVersion: "${n}" # a\n  n: ${n}\n- { schemaVersion: "9" }\n- ~\n`;
  const { root, run } = project({ ...counter(), "a.yaml": list(1), "b.jsonc": `// all\n[${jsonc(1)}]` });
  expect((await run("upgrade a.yaml --json")).json.failures[0].message).toContain("--at '/*'");
  expect((await run("upgrade a.yaml --at /* --out o.yaml --rejects r.yaml")).stderr).toContain("--rejects cannot");
  const { json } = await run("upgrade *.{yaml,jsonc} --at /* --write --json");
  expect(keysOf(json)).toEqual(["a.yaml#/1"]);
  expect(json.notes.join()).toContain("a.yaml#/2");
  expect([read(root, "a.yaml"), read(root, "b.jsonc")]).toEqual([list(2), `// all\n[${jsonc(2)}]`]);
});

test.each([jsonc(1), `// top\n${jsonc(1)}`, `[\n// one\n${jsonc(1)}]`, '{"schemaVersion":"1"} // end\n', yaml(1)])(
  "comments in a .json file name the flag (%#)",
  async (text) => {
    const { run } = project({ ...counter(), "a.json": text });
    expect((await run("upgrade a.json --json")).json.failures[0].message).toContain("--form jsonc");
  },
);

test("YAML on standard input names its flag", async () => {
  const { stderr } = await project(counter()).run("upgrade -", { input: "a: 1\nb: 2\n" });
  expect(stderr).toContain("use --form yaml");
});

test("a run that was killed goes on, and steps nothing twice", async () => {
  const files = (n: number) => ({ "data/a.yaml": yaml(n), "data/b.yaml": `${yaml(n)}---\n${yaml(n, "gate: true\n")}` });
  const { root, run } = project({ ...chain(gatedStep), ...files(1) });
  const args = ["upgrade", "data/*.yaml", "--write", "--json"];
  const { child, done } = startSchemachain(args, { cwd: root });
  await appears(path.join(root, "reached"));
  child.kill("SIGKILL");
  await done;
  writeFiles(root, { go: "" });
  const { json } = await run(args);
  expect(Object.keys(files(2)).map((name) => read(root, name))).toEqual(Object.values(files(2)));
  await run(["undo", json.run]);
  expect(Object.keys(files(1)).map((name) => read(root, name))).toEqual(Object.values(files(1)));
});

test("objects in a bucket are told by their names", async () => {
  const server = await startS3();
  onTestFinished(() => server.close());
  await server.put("cfg/a.yaml", yaml(1));
  await server.put("cfg/b.jsonc", jsonc(1));
  const { run } = project(counter());
  const source = [`s3://${server.bucket}/cfg`, "--endpoint", server.endpoint];
  const stored = () =>
    Promise.all(["cfg/a.yaml", "cfg/b.jsonc"].map(async (key) => (await server.get(key)).Body!.transformToString()));
  const { json } = await run(["upgrade", ...source, "--write", "--json"]);
  expect(await stored()).toEqual([yaml(2), jsonc(2)]);
  await run(["undo", json.run]);
  expect(await stored()).toEqual([yaml(1), jsonc(1)]);
});
