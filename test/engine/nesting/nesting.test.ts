import { describe, expect, it } from "vitest";
import { openRepository } from "../../../src/index.js";
import { checkNesting } from "../../../src/checks/check/nesting.js";
import { openFolder } from "../../../src/repository/folders/open-folder.js";
import { schemachain } from "../../support/command.js";
import { failure } from "../../support/failure.js";
import { folder, type Files } from "../../support/folders.js";
import { schema } from "../../support/repositories.js";

const UP = "upgrades/item/upgrade_v2_from_v1.ts";
const item = (version: string) => ({ $ref: `../../item/${version}/schema.json` });
const uses = (version: string) => ({
  properties: {
    one: item(version),
    list: { items: { properties: { item: item(version) } } },
    map: { additionalProperties: item(version) },
    maybe: { oneOf: [item(version), { type: "null" }] },
    box: { $ref: "#/definitions/box" },
  },
  definitions: { box: { properties: { item: item(version), box: { $ref: "#/definitions/box" } } } },
});

/** Each upgrade of an item raises `n`, so that one that ran twice, or never, shows. */
function files(marked: boolean, step?: string): Files {
  const body = { type: "object", properties: { n: { type: "integer", maximum: 50 } } };
  const child = (version: string, previousVersion?: string) =>
    marked ? schema(version, previousVersion, body) : { ...body, previousVersion, additionalProperties: false };
  return {
    current_version: "2\n",
    "schemas/item/1/schema.json": child("1"),
    "schemas/item/2/schema.json": child("2", "1"),
    [UP]: "export default (item) => ({ ...item, n: item.n + 1 });",
    "upgrades/item/downgrade_v1_from_v2.ts": "export default (item) => ({ ...item, n: item.n - 1 });",
    "schemas/order/1/schema.json": schema("1", undefined, uses("1")),
    "schemas/order/2/schema.json": schema("2", "1", uses("2")),
    [`upgrades/order/upgrade_v2_from_v1.${step ? "ts" : "json"}`]: step ? `export default ${step};` : [],
  };
}

const open = (all: Files) => openRepository<object>(folder(all));
const type = "order";

describe.each([
  ["with a marker", true],
  ["without a marker", false],
])("embedded documents %s", (_, marked) => {
  const child = (schemaVersion: string, n: number) => (marked ? { schemaVersion, n } : { n });
  const order = (version: string, n: number) => ({
    schemaVersion: version,
    one: child(version, n),
    list: [{ item: child(version, n + 1) }, {}],
    map: { a: child(version, n) },
    maybe: child(version, n),
    box: { box: { item: child(version, n) } },
  });

  it("are carried up and down with no code", async () => {
    const repo = await open(files(marked));
    expect(repo.upgrade(order("1", 1), { type })).toEqual(order("2", 2));
    expect(repo.downgrade(order("2", 2), { type, to: "1" })).toEqual(order("1", 1));
    expect(repo.upgrade({ schemaVersion: "1", maybe: null }, { type })).toEqual({ schemaVersion: "2", maybe: null });
  });

  it.each([
    "(order) => structuredClone(order)",
    "(order) => ({ ...order, maybe: order.one })",
    "(order, context) => (context.upgrade(order.one), order)",
    "(order, context) => (Object.assign(order.one, context.upgrade(order.one)), order)",
    "(order, context) => ({ ...order, one: context.upgrade(context.upgrade(order.one)), map: { a: { ...order.map.a } } })",
    "(order, context) => ({ ...order, one: { ...context.upgrade(order.one) } })",
    '(order, { upgrade }) => ({ ...order, list: [{ item: upgrade(order.list[0].item, { type: "item", to: "2" }) }, {}] })',
  ])("are upgraded once beside the step %s", async (step) => {
    expect((await open(files(marked, step))).upgrade(order("1", 1), { type })).toEqual(order("2", 2));
  });

  it("wait for asynchronous steps", async () => {
    const slow = { [UP]: "export default async (item) => ({ ...item, n: item.n + 1 });" };
    for (const step of [undefined, "async (order, it) => ({ ...order, one: await it.upgradeAsync(order.one) })"]) {
      const repo = await open({ ...files(marked, step), ...slow });
      expect(await repo.upgradeAsync(order("1", 1), { type })).toEqual(order("2", 2));
      await expect(repo.upgradeAsync(order("1", 49), { type })).rejects.toMatchObject({ pointer: "/list/0/item/n" });
      expect(failure(() => repo.upgrade(order("1", 1), { type })).code).toBe("ASYNC_STEP");
    }
  });

  it.each([undefined, '(order, it) => ({ ...order, x: it.upgrade(order.list[0].item, { type: "item" }) })'])(
    "fail with a pointer into the child: %s",
    async (step) => {
      const repo = await open(files(marked, step));
      const error = failure(() => repo.upgrade(order("1", 49), { type }));
      expect(error).toMatchObject({ code: "INVALID_OUTPUT", pointer: "/list/0/item/n" });
      expect(error.message).toContain("the item at /list/0/item");
    },
  );
});

it("keeps a child's long numbers exact, and carries grandchildren", async () => {
  const holds = (version: string) => ({ properties: { order: { $ref: `../../order/${version}/schema.json` } } });
  const repo = await open({
    ...files(true),
    "schemas/batch/1/schema.json": schema("1", undefined, holds("1")),
    "schemas/batch/2/schema.json": schema("2", "1", holds("2")),
    "upgrades/batch/upgrade_v2_from_v1.json": [],
  });
  const text = (v: number) =>
    `{"schemaVersion":"${v}","order":{"schemaVersion":"${v}","one":{"schemaVersion":"${v}","id":3791411052119578828,"n":${v}}}}`;
  expect(repo.upgradeText(text(1), { type: "batch" })).toBe(text(2));
});

it("leaves a child alone whose version stays, beside one whose version changes", async () => {
  const repo = await open({
    ...files(false),
    "schemas/order/2/schema.json": schema("2", "1", { properties: { one: item("2"), maybe: item("1") } }),
  });
  expect(repo.upgrade({ schemaVersion: "1", one: { n: 1 }, maybe: { n: 1 } }, { type })).toMatchObject({
    one: { n: 2 },
    maybe: { n: 1 },
  });
});

it.each([
  ["(order, it) => ({ ...order, one: it.upgrade(order.one), maybe: { n: 7 } })", "/maybe"],
  ["(order, it) => ({ ...order, one: it.upgrade(order.one), x: 1, map: { a: { n: 2 } } })", "/map/a"],
])("fails where nothing tells whether a child was converted: %s", async (step, pointer) => {
  const repo = await open(files(false, step));
  const error = failure(() =>
    repo.upgrade({ schemaVersion: "1", one: { n: 1 }, list: [{ item: { n: 2 } }] }, { type }),
  );
  expect(error).toMatchObject({ code: "NO_VERSION", pointer, message: expect.stringContaining("context.upgrade") });
});

it("has status count the versions of children, also in a union", async () => {
  const lines = [
    { schemaVersion: "2", any: [{ schemaVersion: "1" }, { other: true }] },
    { schemaVersion: "2", schemaType: "item" },
  ];
  const root = folder({
    ...files(true),
    "schemas/order/2/schema.json": schema("2", "1", {
      properties: { any: { items: { anyOf: [item("1"), item("2"), {}] } } },
    }),
    "all.ndjson": lines.map((it) => JSON.stringify({ schemaType: type, ...it })).join("\n"),
  });
  const { embedded, unused } = (await schemachain(["status", "all.ndjson", "--json"], { cwd: root })).json;
  expect([embedded, unused]).toEqual([{ item: { 1: 1 } }, { order: ["1"], item: [] }]);
});

describe("check", () => {
  const findings = (all: Files) => checkNesting(openFolder(folder(all)).type(type));

  it("passes children that can be carried", () => expect(findings(files(true))).toEqual([]));

  it("names the child's missing step", () => {
    const { [UP]: _, ...rest } = files(true);
    expect(findings(rest)).toMatchObject([{ code: "NO_CHILD_ROUTE", message: expect.stringContaining(UP) }]);
  });

  it.each([
    [undefined, {}, ["EXTENDED_TYPE_CHANGES"]],
    ["(order) => order", {}, ["EXTENDED_TYPE_CHANGES"]],
    ['(order) => ({ ...order, n: order.n + 1 }); // as "item" does', {}, []],
    [undefined, { "upgrades/item/upgrade_v2_from_v1.json": [] }, []],
  ])("warns where the root extends another version of a type whose steps have work: %s", (step, idle, codes) => {
    const { [UP]: module, ...rest } = files(false, step);
    const extending = {
      "schemas/order/1/schema.json": schema("1", undefined, { allOf: [item("1")] }),
      "schemas/order/2/schema.json": schema("2", "1", { allOf: [item("2")] }),
    };
    const steps = Object.keys(idle).length > 0 ? idle : { [UP]: module };
    expect(findings({ ...rest, ...extending, ...steps }).map((it) => it.code)).toEqual(codes);
  });

  it("refuses a patch whose children stand among other objects", () => {
    const among = (version: string) => ({ properties: { a: { anyOf: [item(version), { type: "object" }] } } });
    const changed = {
      "schemas/order/1/schema.json": schema("1", undefined, among("1")),
      "schemas/order/2/schema.json": schema("2", "1", among("2")),
    };
    expect(findings({ ...files(true), ...changed })).toMatchObject([{ code: "AMBIGUOUS_NESTING" }]);
  });
});
