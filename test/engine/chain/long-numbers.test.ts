import { expect, test } from "vitest";
import { openRepository } from "../../../src/index.js";
import { failure } from "../../support/failure.js";
import { folder } from "../../support/folders.js";
import { chain } from "../../support/repositories.js";

const [ID, PI] = ["3791411052119578828", "3.141592653589793238462643"];
const upgrade = async (step: string) => {
  const repo = await openRepository(folder(chain(step)));
  return () => repo.upgradeText(`{"schemaVersion":"1","id":${ID},"l":[{"x":${PI}}]}`);
};

test.each([
  ['typeof d.id === "number" ? d : { ...d, id: 0 }', "/id"],
  ["({ ...d, l: d.l.filter(({ x }) => Number.isFinite(x)) })", "/l/0/x"],
  ['({ ...d, l: Object.values(d.l[0].x).filter((it) => typeof it === "string") })', "/l/0/x"],
])("a long number that a step drops fails the document: %s", async (body, pointer) => {
  expect(failure(await upgrade(`(d) => ${body}`))).toMatchObject({ code: "DATA_LOSS", pointer });
});

test.each([
  ["(d) => ({ ...d, id: `order-${d.id}` })", `"order-${ID}"`],
  ["(d) => ({ id: d.id, [String(d.l[0].x)]: true })", `"${PI}":true`],
  ["(d) => ({ ...d, id: d.id + 1n })", "3791411052119578829"],
  ['export const consumes = ["/l/*/x"]; export default (d) => ({ ...d, l: [] });', '"l":[]'],
])("one that is kept in some form, or declared, does not: %s", async (step, text) => {
  expect((await upgrade(step))()).toContain(text);
});
