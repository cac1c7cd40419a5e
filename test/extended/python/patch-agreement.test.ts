import fc from "fast-check";
import { expect, test } from "vitest";
import { openRepository } from "../../../src/index.js";
import { folder, type Files } from "../../support/folders.js";
import { python } from "../../support/python.js";

const closed = (properties: object) => ({ type: "object", additionalProperties: false, properties });
const part = { $ref: "#/definitions/part" };
const SCHEMA = {
  required: ["g"],
  properties: {
    a: { enum: ["x", "y", 1] },
    g: closed({ a: {} }),
    h: { properties: { b: part } },
    list: { items: part },
  },
  definitions: { part: { default: {}, properties: { a: { enum: ["x", "y"] }, next: part } } },
};
const DOCUMENTS = [
  { g: {} },
  { a: "x", g: { a: null }, h: { b: { a: "y", next: { a: "x" } } }, list: [{ a: "x", n: 1 }, 2] },
  { h: { n: [] }, a: 1, g: { a: {} }, n: 0 },
];

const holders = ["", "/properties/g", "/properties/h", "/properties/n", "/definitions/part", "/properties/list/items"];
const below = (ends: string[], among = holders) =>
  fc.constantFrom(...among.flatMap((it) => ends.map((end) => it + end)));
const within = (ends: string) => fc.oneof(below(ends.split(" ")), below(ends.split(" "), holders.slice(0, 2)));
const [old, any] = [
  within("/properties/a /properties/a /properties/g"),
  within("/properties/n /properties/b /properties/a"),
];
const operation = fc.oneof(
  fc.record({ op: fc.constantFrom("move", "move", "copy"), from: old, path: any }),
  fc.record({ op: fc.constant("remove"), path: old }),
  fc.record({ op: fc.constant("add"), path: any, value: fc.constantFrom<unknown>({ default: 0 }, part, closed({})) }),
  fc.record({
    op: fc.constant("replace"),
    path: below(["/properties/a/enum/0", "/properties/a/enum/1"], ["", "/definitions/part"]),
    value: fc.constantFrom("x", "y", "z"),
  }),
);

const THERE_AND_BACK = `
import json, sys, schemachain
repo = schemachain.open_repository()
def trip(type, document):
    seen = []
    try:
        seen.append(repo.upgrade(document, type=type))
        seen.append(repo.downgrade(seen[0], type=type, to="1"))
    except schemachain.SchemachainError as error:
        seen.append([error.code, error.code != "BAD_REPOSITORY" and error.pointer])
    return json.dumps(seen, separators=(",", ":"))
json.dump([trip(*job) for job in json.load(sys.stdin)], sys.stdout)`;

test("both runners make the same of generated patches and their reverses, down to the order of keys", async () => {
  const numRuns = Number(process.env.RUNS ?? 150);
  const patches = fc.sample(fc.array(operation, { minLength: 1, maxLength: 3 }), { seed: 1, numRuns });
  const files: Files = { current_version: "2" };
  patches.forEach((patch, type) => {
    files[`schemas/${type}/1/schema.json`] = SCHEMA;
    files[`schemas/${type}/2/schema.json`] = { previousVersion: "1" };
    files[`upgrades/${type}/upgrade_v2_from_v1.json`] = patch;
  });
  const cwd = folder(files);
  const jobs = patches.flatMap((_, type) =>
    DOCUMENTS.map((it) => [String(type), { schemaVersion: "1", ...it }] as const),
  );
  const inPython = python(["-c", THERE_AND_BACK], { cwd, input: JSON.stringify(jobs) });
  const repo = await openRepository<any>(cwd);
  const inNode = jobs.map(([type, document]) => {
    const seen: unknown[] = [];
    try {
      seen.push(repo.upgrade(document, { type }));
      seen.push(repo.downgrade(seen[0], { type, to: "1" }));
    } catch ({ code, pointer = null }: any) {
      seen.push([code, code !== "BAD_REPOSITORY" && pointer]);
    }
    return JSON.stringify(seen);
  });
  const labelled = (trips: string[]) => trips.map((it, at) => `${JSON.stringify(patches[Number(jobs[at]![0])])} ${it}`);
  expect(labelled((await inPython).json)).toEqual(labelled(inNode));
  expect(inNode.filter((trip) => trip.endsWith("}]")).length).toBeGreaterThan(jobs.length / 10);
});
