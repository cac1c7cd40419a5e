import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { openRepository } from "../../../src/index.js";
import { schemachain } from "../../support/command.js";
import { folder } from "../../support/folders.js";
import { chain, schema } from "../../support/repositories.js";

const ID = "3791411052119578828";

/** What a step makes of a document with these members, less the marker; or its error. */
async function through(step: string, members: string) {
  const repo = await openRepository(folder(chain(`(doc) => { ${step}; return doc; }`)));
  try {
    return repo.upgradeText(`{"schemaVersion":"1",${members}}`).replace(/^\{"schemaVersion":"2",(.*)\}$/s, "$1");
  } catch (error) {
    return error;
  }
}

describe("a long id", () => {
  test.each([
    ["", `"id":${ID}`],
    ["doc.ids = [doc.id]; delete doc.id", `"ids":[${ID}]`],
    ["doc.id = String(doc.id)", `"id":"${ID}"`],
    ["doc.id = `#${doc.id}`", `"id":"#${ID}"`],
    ["doc.id = 'n' + doc.id", `"id":"n${ID}"`],
    ["doc.id += 1n", '"id":3791411052119578829'],
    ["doc.by = { [doc.id]: 1 }; delete doc.id", `"by":{"${ID}":1}`],
    ["doc = structuredClone(doc)", `"id":${ID}`],
  ])("keeps its digits through: %s", async (step, result) => expect(await through(step, `"id":${ID}`)).toBe(result));

  test.each([
    "doc.id += 1",
    "doc.id = Number(doc.id)",
    "doc.id = Number(doc.id) + 1000",
    "doc.id = String(Number(doc.id))",
    "doc.id = parseInt(doc.id)",
    "doc.id = Number(doc.id).toFixed(0)",
    "doc.id = Math.abs(doc.id)",
    "doc = JSON.parse(JSON.stringify(doc))",
  ])("is never written rounded by: %s", async (step) => {
    expect(await through(step, `"id":${ID}`)).toMatchObject({ code: "STEP_FAILED" });
  });
});

describe("numbers", () => {
  const numbers = "[1.0,7.50,1e400,-0,0.10000000000000001,1E2]";

  test("that are untouched stay as they were spelled, whatever happens beside them", async () => {
    expect(await through("doc.n++; doc.l.unshift(5)", `"n":1.0,"l":${numbers}`)).toBe(
      `"n":2,"l":[5,${numbers.slice(1)}`,
    );
  });

  test("that are moved keep their value", async () => {
    const step = "doc.o = Object.fromEntries(doc.l.map((it, i) => ['k' + i, it])); delete doc.l";
    expect(await through(step, `"l":${numbers}`)).toMatch(/"k2":1e400,"k3":-0,"k4":0.10000000000000001,/);
  });

  test("past a double refuse arithmetic", async () => {
    expect(await through("doc.x *= 2", '"x":3.141592653589793238462643')).toMatchObject({ code: "STEP_FAILED" });
  });
});

test("a closing bracket that is aligned by hand stays where it is", async () => {
  const members = '"l": [ 1,\n       2\n     ]';
  expect(await through("", members)).toBe(members);
});

test("keys keep their order, and __proto__ is data", async () => {
  const members = '"o":{"10":1,"2":2,"b":3,"__proto__":{"polluted":true},"a":4,"1":5}';
  expect(await through("doc = { ...doc, o: { ...doc.o, z: doc.o.polluted ?? 0 } }", members)).toBe(
    members.replace(/\}$/, ',"z":0}'),
  );
});

test("a key that stands twice fails the document, and is named", async () => {
  expect(await through("", '"o":[{"a":1,"\\u0061":2}]')).toMatchObject({ code: "BAD_JSON", pointer: "/o/0/a" });
});

test.each([
  ["NaN", "/x"],
  ["[1, undefined]", "/x/1"],
  ["{ y: 1 / 0 }", "/x/y"],
  ["new Map([[1, 2]])", "/x"],
  ["new Set([1])", "/x"],
  ["new Date(NaN)", "/x"],
  ["Buffer.from('a')", "/x"],
  ["() => 1", "/x"],
  ["doc", "/x"],
])("a step that produces %s fails at %s", async (value, pointer) => {
  expect(await through(`doc.x = ${value}`, '"a":1')).toMatchObject({ code: "INVALID_OUTPUT", pointer });
});

test("a Date is converted before it is validated", async () => {
  const files = chain("(doc) => ({ ...doc, at: new Date(0) })");
  const open = (at: object) =>
    openRepository(folder({ ...files, "schemas/doc/2/schema.json": schema("2", "1", { properties: { at } }) }));
  const upgrade = async (at: object) => (await open(at)).tryUpgrade({ schemaVersion: "1" });
  expect(await upgrade({ type: "string" })).toMatchObject({ document: { at: "1970-01-01T00:00:00.000Z" } });
  expect(await upgrade({ type: "object" })).toMatchObject({ error: { code: "INVALID_OUTPUT" } });
});

describe("files", () => {
  const utf16 = (text: string) => Buffer.from(text, "utf16le");
  const ENCODINGS: Record<string, (text: string) => Buffer> = {
    plain: (text) => Buffer.from(text),
    mark: (text) => Buffer.from(`\ufeff${text}`),
    le: (text) => utf16(`\ufeff${text}`),
    be: (text) => utf16(`\ufeff${text}`).swap16(),
    bare: utf16,
  };
  /** Each text before and after a step that adds a member. */
  const STYLES: Record<string, [string, string]> = {
    tabs: [
      '{\r\n\t"schemaVersion": "1",\r\n\t"l": [1, 2]\r\n}',
      '{\r\n\t"schemaVersion": "2",\r\n\t"l": [1, 2],\r\n\t"new": ["é"]\r\n}',
    ],
    python: [
      '{\n "schemaVersion": "1",\n "s": "\\u00e8"\n}\n',
      '{\n "schemaVersion": "2",\n "s": "\\u00e8",\n "new": [\n  "\\u00e9"\n ]\n}\n',
    ],
    line: [' { "schemaVersion" : "1" } \n\n', ' { "schemaVersion" : "2", "new" : ["é"] } \n\n'],
  };
  const files = chain('(doc) => ({ ...doc, new: ["é"] })');

  test("are written back in their own style and encoding", async () => {
    const cases = Object.entries(ENCODINGS).flatMap(([encoding, save]) =>
      Object.entries(STYLES).map(
        ([style, texts]) => [`Mes données/${style} ${encoding}.JSON`, ...texts.map(save)] as [string, Buffer, Buffer],
      ),
    );
    const cwd = folder({ ...files, ...Object.fromEntries(cases) });
    expect((await schemachain(["upgrade", "Mes données", "--write", "--json"], { cwd })).json).toMatchObject({
      upgraded: 15,
    });
    for (const [name, , after] of cases)
      expect(readFileSync(path.join(cwd, name), "latin1"), name).toBe(after.toString("latin1"));
  });

  test.each(Object.entries(ENCODINGS))("of the repository are read in the encoding %s", async (_, save) => {
    const root = folder({
      ...files,
      current_version: save("# état\r\n doc\t2 \r\n"),
      "schemas/doc/2/schema.json": save(JSON.stringify(schema("2", "1", { properties: { new: { const: ["é"] } } }))),
    });
    expect((await openRepository(root)).upgrade({ schemaVersion: "1" })).toEqual({ schemaVersion: "2", new: ["é"] });
  });

  test("that are not JSON fail with the cause and the position, and stay as they are", async () => {
    const bad: Record<string, [Buffer, RegExp]> = {
      comma: [Buffer.from('{\n"schemaVersion": "1",\n}'), /line 2, column 21: a trailing comma/],
      comment: [Buffer.from('{\n// why\n"schemaVersion": "1"}'), /line 2, column 1: a comment/],
      cut: [Buffer.from('{"schemaVersion":"1","s":"😀"}').subarray(0, 28), /UTF-8 at byte 26/],
      empty: [Buffer.alloc(0), /empty/],
      half: [utf16('\ufeff{"schemaVersion":"1","s":"\ud800"}'), /UTF-16LE at byte 5\d/],
      latin: [Buffer.from('{"schemaVersion":"1",\n"s":"é"}', "latin1"), /byte 27 \(0xe9\), line 2/],
      lookalike: [Buffer.from('{"schemaVersion":"1","s":"\xefx"}', "latin1"), /byte 26 \(0xef\)/],
      wide: [Buffer.from("\xff\xfe\0\0{\0\0\0}\0\0\0", "latin1"), /UTF-32/],
    };
    const cwd = folder({
      ...files,
      ...Object.fromEntries(Object.entries(bad).map(([name, [bytes]]) => [`d/${name}.json`, bytes])),
    });
    const { failures } = (await schemachain(["upgrade", "d", "--write", "--json"], { cwd })).json;
    for (const [name, [bytes, message]] of Object.entries(bad)) {
      const failure = failures.find(({ key }: any) => key.includes(name));
      expect.soft(failure, name).toMatchObject({ code: "BAD_JSON", message: expect.stringMatching(message) });
      expect(readFileSync(path.join(cwd, `d/${name}.json`))).toEqual(bytes);
    }
  });

  test("of lines lose only a truncated line, under its true number", async () => {
    const line = (version: string, more = "") => `{"schemaVersion":"${version}"${more}}`;
    const lines = (it: string) => `${it}\r\n\r\n  \r\n{"schemaVer\r\n${it}`;
    const cwd = folder({ ...files, "a.ndjson": lines(line("1")) });
    const { failures } = (await schemachain(["upgrade", "a.ndjson", "--write", "--json"], { cwd })).json;
    expect(failures).toMatchObject([{ key: "a.ndjson:4", code: "BAD_JSON" }]);
    expect(readFileSync(path.join(cwd, "a.ndjson"), "utf8")).toBe(lines(line("2", ',"new":["é"]')));
  });
});

test("depth 500 works, and absurd depth is TOO_LARGE", async () => {
  const nested = (depth: number) => `"x": ${'[{"a":'.repeat(depth / 2)}1.0${"}]".repeat(depth / 2)}`;
  expect(await through("", nested(500))).toBe(nested(500));
  expect(await through("", nested(200_000))).toMatchObject({ code: "TOO_LARGE" });
});
