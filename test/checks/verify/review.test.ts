import path from "node:path";
import { expect, test } from "vitest";
import { verifyRepository } from "../../../src/checks/testing/index.js";
import { reportInWords } from "../../../src/cli/runs/words.js";
import { openRepository, upgradeAll } from "../../../src/index.js";
import { schemachain } from "../../support/command.js";
import { writeFiles } from "../../support/folders.js";
import { schema } from "../../support/repositories.js";
import { lines } from "../../support/runs.js";
import { one, repository, text } from "./repositories.js";

const verified = (root: string, options = {}) => verifyRepository(root, { runs: 10, ...options });
const number = { type: "number" };

test("one cause counts once, however many places show it, and hides no other", async () => {
  const people = (required: string[]) => ({
    definitions: { person: { type: "object", properties: { name: text }, required } },
    properties: {
      ...Object.fromEntries([..."abcdef"].map((it) => [it, { $ref: "#/definitions/person" }])),
      z: { type: "array" },
    },
  });
  const root = repository(
    "(doc) => ({ ...doc, z: doc.z && [doc.z[0].toString()] })",
    {},
    {},
    {
      "schemas/doc/1/schema.json": schema("1", undefined, people([])),
      "schemas/doc/2/schema.json": schema("2", "1", people(["name"])),
    },
  );
  const { failures, steps } = await verified(root);
  expect(failures).toMatchObject([
    { code: "INVALID_OUTPUT", pointer: "/a/name", alsoAt: [..."bcdef"].map((it) => `/${it}/name`) },
    { code: "STEP_FAILED", document: { z: [] } },
  ]);
  expect(steps).toMatchObject([{ allEdgeCases: true, random: 10 }]);
});

test("a loss is put down to the field that is lost, and not to one with the same value", async () => {
  const flag = { type: "boolean" };
  const root = repository("({ a, b, ...doc }) => ({ ...doc, c: b })", { a: flag, b: flag }, { c: flag });
  const { losses, failures } = await verified(root, { runs: 50, failOnLoss: true });
  expect([losses, failures]).toMatchObject([[{ pointer: "/a" }], [{ code: "DATA_LOSS", pointer: "/a" }]]);
});

test("undeclared properties that vanish are a loss, and those that the new schema refuses only a doubt", async () => {
  expect(
    await verified(repository("({ a }) => ({ b: a })", { a: text }, { b: text }), { failOnLoss: true }),
  ).toMatchObject({
    failures: [{ code: "DATA_LOSS", pointer: "/notInSchema" }],
    doubts: [{ kind: "vanished", document: { ...one, notInSchema: "Keep me" } }],
  });
  const closed = { "schemas/doc/2/schema.json": schema("2", "1", { additionalProperties: false }) };
  expect(await verified(repository("(doc) => doc", {}, {}, closed))).toMatchObject({
    ok: true,
    doubts: [{ kind: "closed" }],
  });
});

test("a long id that is rounded is doubted, and arithmetic on a quantity is not", async () => {
  const whole = { type: "integer" };
  const step = "({ id, n, ...doc }) => ({ ...doc, id: id === undefined ? id : String(Number(id)), n: n && n * 2 })";
  const { doubts } = await verified(repository(step, { id: whole, n: whole }, { id: text, n: whole }));
  expect(doubts).toMatchObject([{ kind: "long", pointer: "/id", document: { id: "1234567890123456789" } }]);
});

test.each([
  ["new Date(day).getDate()", true],
  ["new Date(2020, 0, 31).toISOString()", true],
  ["(1234.5).toLocaleString()", true],
  ["new Date(day).getUTCDate()", false],
  ["new Date(2020, 0, 31, 5).getHours() + (1234.5).toLocaleString('en')", false],
])("%s depends on the machine: %s", async (expression, depends) => {
  const step = `({ day, ...doc }) => ({ ...doc, day, x: day && String(${expression}) })`;
  const day = { enum: ["2020-01-31"] };
  const { doubts } = await verified(repository(step, { day }, { day, x: text }));
  expect(doubts.map(({ kind, pointer }) => [kind, pointer])).toEqual(depends ? [["environment", "/x"]] : []);
});

function weights(declared = "") {
  const step = `export const consumes = ["/kg"]; ${declared}
    export default ({ kg, "a|\`b": odd, ...doc }) => ({ ...doc, grams: kg && kg * 100, odd });`;
  const root = repository(step, { kg: number, "a|`b": text }, { grams: number, odd: text });
  writeFiles(root, {
    "d.ndjson": lines(9000, (at) => JSON.stringify({ ...one, kg: at / 8, ...(at === 8765 && { "a|`b": "rare" }) })),
  });
  return root;
}

test("verify and a rehearsal print the table and the doubts, which fail only with --strict", async () => {
  const cwd = weights();
  for (const command of [
    ["verify", "--runs", "5"],
    ["upgrade", "d.ndjson"],
  ]) {
    const plain = await schemachain(command, { cwd });
    expect([plain.status, plain.stdout]).toEqual([
      0,
      expect.stringMatching(/\/kg → \/grams +scaled +×100,.*Doubt \(unit\)/s),
    ]);
    const strict = await schemachain([...command, "--strict", "--markdown"], { cwd });
    expect([strict.status, strict.stdout]).toEqual([1, expect.stringContaining("| `` /a\\|`b → /odd `` | moved |")]);
  }
  expect((await schemachain(["upgrade", "d.ndjson", "--strict", "--write"], { cwd })).stderr).toContain(
    "for the rehearsal",
  );
  expect(await verified(weights('export const intended = { unit: ["/kg"] };'), { strict: true })).toMatchObject({
    ok: true,
    doubts: [],
  });
});

test("a rehearsal's sample takes a rare field in, whatever the number of threads", async () => {
  const root = weights();
  const rehearse = async (jobs: number) =>
    upgradeAll(await openRepository(root), path.join(root, "d.ndjson"), { jobs });
  const report = await rehearse(1);
  expect(report.changes).toMatchObject([
    { from: "/kg", to: "/grams", how: "scaled", detail: "×100" },
    { to: "/odd", count: 1 },
  ]);
  expect(report.changeSample!.documents).toBeLessThan(400);
  expect(await rehearse(3)).toEqual(report);
  expect(reportInWords(report, { command: "upgrade", mode: "rehearsal" })).toContain(
    `looked for in ${report.changeSample!.documents} of`,
  );
});
