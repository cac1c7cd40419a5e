import { cpSync, readFileSync, rmSync } from "node:fs";
import path from "node:path";
import { beforeAll, expect, test } from "vitest";
import { schemachain, start } from "../support/command.js";
import { corpus, folder, listFiles, projectRoot, read, readJson, writeFiles } from "../support/folders.js";

const repo = folder();
const FIRST = "upgrade_v4.0_from_v3.0.ts";

beforeAll(async () => {
  const args = ["--import", "tsx", "examples/notebook/assemble.ts", corpus("nbformat/schemas"), repo];
  expect(await start(process.execPath, args, { cwd: projectRoot }).done).toMatchObject({ status: 0 });
});

/** Without cell ids, line splitting, and what nbformat strips when it saves. */
function comparable({ metadata: { signature, orig_nbformat, orig_nbformat_minor, ...metadata }, cells, ...rest }: any) {
  const whole = (text: any) => (Array.isArray(text) ? text.join("") : text);
  const bundle = (data: any) =>
    Object.fromEntries(Object.entries(data).map(([type, it]) => [type, /json$/.test(type) ? it : whole(it)]));
  const output = (it: any) => ({ ...it, text: whole(it.text), data: it.data && bundle(it.data) });
  const cell = ({ id, metadata: { trusted, ...metadata }, ...it }: any) => {
    const attachments = Object.entries(it.attachments ?? {}).map(([name, data]) => [name, bundle(data)]);
    return { ...it, attachments, metadata, source: whole(it.source), outputs: it.outputs?.map(output) };
  };
  return { ...rest, metadata, cells: cells.map(cell) };
}

test("100 real notebooks come out as nbformat has them", { timeout: 300_000 }, async () => {
  const cwd = folder();
  cpSync(corpus("nbformat/inputs"), path.join(cwd, "data"), { recursive: true });
  const upgrade = (...flags: string[]) =>
    schemachain(["upgrade", "data/**/*.ipynb", "--repo", repo, "--json", ...flags], { cwd });
  const bytes = () =>
    listFiles(path.join(cwd, "data")).map((name) => readFileSync(path.join(cwd, "data", name), "latin1"));

  expect((await upgrade()).json).toMatchObject({ total: 100, upgraded: 98, failed: 2, losses: [], doubts: [] });

  const { status, json } = await upgrade("--write");
  expect(status).toBe(1);
  expect(json.failures.map((it: any) => [it.code, it.pointer]).sort()).toEqual(
    [
      ["INVALID_INPUT", expect.stringMatching(/cells\/\d+\/prompt_number$/)],
      ["INVALID_INPUT", expect.stringMatching(/outputs\/\d+\/name$/)],
    ].sort(),
  );
  for (const { input, valid, expected } of readJson(corpus("nbformat/manifest.json"))) {
    const file = path.join(cwd, input.replace("inputs", "data"));
    if (valid) {
      const notebook = readJson(file);
      expect(comparable(notebook), input).toEqual(comparable(readJson(corpus("nbformat", expected))));
      expect(new Set(notebook.cells.map((cell: any) => cell.id)).size).toBe(notebook.cells.length);
    } else expect(readFileSync(file).equals(readFileSync(corpus("nbformat", input)))).toBe(true);
  }

  const before = bytes();
  expect((await upgrade("--write")).json).toMatchObject({ upgraded: 0, current: 98, failed: 2 });
  expect(bytes()).toEqual(before);
});

test("what the real notebooks happen to lack is kept too", async () => {
  const outputs = [
    { output_type: "display_data", json: ['{"id":', "3791411052119578828}"] },
    { output_type: "display_data", json: "{oops" },
  ];
  const cells = [{ cell_type: "code", language: "python", input: ["a", "b"], outputs }];
  const notebook = {
    nbformat: 3,
    nbformat_minor: 0,
    metadata: {},
    worksheets: [{ metadata: { name: "Part 1" }, cells }],
  };
  const { stdout } = await schemachain(["upgrade", "-", "--repo", repo, "--fail-on-loss"], {
    input: JSON.stringify(notebook),
  });
  for (const kept of ['{"id":3791411052119578828}', '"{oops"', '["a\\n","b"]', '"Part 1"'])
    expect(stdout).toContain(kept);
});

test("the steps pass check and verify", { timeout: 300_000 }, async () => {
  expect(await schemachain(["check", "--repo", repo])).toMatchObject({ status: 0 });
  const { json } = await schemachain(["verify", "--repo", repo, "--json"]);
  expect(json).toMatchObject({ ok: true, losses: [], doubts: [], steps: { length: 6 } });
});

test.each([
  [FIRST, "prompt_number = null", "prompt_number", { code: "INVALID_OUTPUT", pointer: "/cells/0/execution_count" }],
  [FIRST, "{ metadata = {} } = cell", "{ metadata } = cell", { code: "INVALID_OUTPUT", pointer: "/cells/0/metadata" }],
  [FIRST, 'cell.cell_type === "raw" ? "raw" : "markdown"', "cell.cell_type", { code: "INVALID_OUTPUT" }],
  [FIRST, "worksheets.flatMap(", "[worksheets[0]].flatMap(", { code: "STEP_FAILED", document: { worksheets: [] } }],
  [FIRST, "worksheets.flatMap(", "worksheets.slice(0, 1).flatMap(", { code: "DATA_LOSS" }],
  [FIRST, "collapsed === undefined", "!collapsed", { code: "DATA_LOSS", pointer: "/worksheets/*/cells/*/collapsed" }],
  ["text.ts", 'text[0] ?? ""', "text[0].slice(-1)", { code: "STEP_FAILED" }],
  ["upgrade_v4.5_from_v4.4.ts", "${index + 1}", "${Date.now()}", { code: "NOT_DETERMINISTIC", pointer: "/cells/0/id" }],
])("verify finds a fault planted in %s: %s becomes %s", { timeout: 300_000 }, async (name, right, wrong, failure) => {
  const copy = folder();
  cpSync(repo, copy, { recursive: true });
  // The four idle steps would only take time.
  for (const minor of [1, 2, 3, 4])
    rmSync(path.join(copy, `upgrades/notebook/upgrade_v4.${minor}_from_v4.${minor - 1}.json`));
  const file = `upgrades/notebook/${name}`;
  expect(read(copy, file)).toContain(right);
  writeFiles(copy, { [file]: read(copy, file).replace(right, wrong) });
  const { status, json } = await schemachain(["verify", "--repo", copy, "--json", "--fail-on-loss", "--runs", "50"]);
  expect(status).toBe(1);
  const found = json.failures.find(({ code }: any) => code !== "NO_PATH");
  expect(found).toMatchObject(failure);
  expect(JSON.stringify(found.document).length).toBeLessThan(250);
});
