import path from "node:path";
import { expect, test } from "vitest";
import { openRepository } from "../../../src/index.js";
import { failure } from "../../support/failure.js";
import { folder, read } from "../../support/folders.js";
import { chain } from "../../support/repositories.js";

const open = (step: string) => openRepository(folder(chain(step)));
const old = (members: string) => `{"schemaVersion":"1",${members}}`;

test("what a step remembers never holds a number that was made up to follow a spelling", async () => {
  const repo = await open(`const costs = new Map(); let calls = 0;
    export default ({ price, ...d }) => (price && costs.set(d.sku, price), { ...d, cost: costs.get(d.sku), call: ++calls });`);
  expect(repo.upgradeText(old('"sku":"a","price":5.0'))).toContain('"cost":5.0,"call":1');
  expect(repo.upgradeText(old('"sku":"a"'))).toContain('"cost":5,"call":2');
});

test("a step that writes a file is given only real numbers", async () => {
  const log = path.join(folder(), "log");
  const repo = await open(`import fs from "node:fs";
    export default ({ p, ...d }) => (fs.appendFileSync(${JSON.stringify(log)}, p + ";"), { ...d, q: p });`);
  expect(repo.upgradeText(old('"p":7.0'))).toContain('"q":7.0');
  expect(read(log)).toBe("7;");
});

test.each([
  ["arithmetic on another", "({ id, ...d }) => ({ ...d, next: d.n + 1n })"],
  ["another's result", "({ id, ...d }) => ({ ...d, n: d.n + 1n })"],
  ["a longer number that ends alike", "({ id, ...d }) => d"],
])("a long number that is dropped is not excused by %s", async (_, step) => {
  const repo = await open(step);
  const text = old('"id":12345678901234567891,"n":912345678901234567891');
  expect(failure(() => repo.upgradeText(text))).toMatchObject({ code: "DATA_LOSS", pointer: "/id" });
});
