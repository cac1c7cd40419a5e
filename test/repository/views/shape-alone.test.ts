import { describe, expect, it } from "vitest";
import { openRepository } from "../../../src/index.js";
import { chainOf } from "../../../src/library/repository.js";
import { viewsTask } from "../../../src/runs/tasks/views.js";
import { failure } from "../../support/failure.js";
import { folder, type Files } from "../../support/folders.js";

const declaring = (names: string) => ({
  required: [],
  properties: Object.fromEntries(names.split(" ").map((it) => [it, {}])),
});

/** Two open versions whose fields are all optional, so that every document fits both. */
async function open(first: string, second: string, step: string, more: Files = {}) {
  const repo = await openRepository<object>(
    folder({
      current_version: "2",
      "schemas/doc/1/schema.json": declaring(first),
      "schemas/doc/2/schema.json": { ...declaring(second), previousVersion: "1" },
      "upgrades/doc/upgrade_v2_from_v1.js": `export default ${step};`,
      ...more,
    }),
  );
  const chain = chainOf(repo);
  const views = async (document: object, task = {}): Promise<any> =>
    (await viewsTask(chain, undefined, { name: "views", ...task })(chain.hold(document), { observer: () => undefined }))
      .value;
  return { repo, views };
}

const marked = { schemaVersion: "1" };
const listing = (...jsonSchemaVersions: string[]) => ({ jsonSchemaVersions });

describe("a step that changes a unit", async () => {
  const { repo, views } = await open(
    "price",
    "price currency",
    '(doc) => ({ currency: "USD", ...doc, price: doc.price * 100 })',
  );
  const doc = { price: 5, currency: "EUR" };

  it.each([marked, listing("1")])("runs after views, and in readAs: %j", async (label) => {
    expect(repo.upgrade(await views({ ...label, ...doc }))).toMatchObject({ price: 500, currency: "EUR" });
    expect(repo.readAs({ ...label, ...doc }, "2")).toEqual({ price: 500, currency: "EUR" });
  });

  it.each([{ support: ["2"] }, { retire: ["1"] }])("is not skipped by %j", async (task) => {
    await expect(views({ ...marked, ...doc }, task)).rejects.toMatchObject({
      code: "VIEW_CONFLICT",
      pointer: "/price",
    });
  });

  it("is not guessed at for a document that does not say which it is", async () => {
    await expect(views(doc)).rejects.toMatchObject({ code: "NO_VERSION", pointer: "/price" });
    await expect(views(doc, { support: ["2"] })).rejects.toMatchObject({ pointer: "/price" });
    expect(failure(() => repo.readAs({ price: 5 }, "2")).code).toBe("NO_VERSION");
  });
});

describe("retiring", async () => {
  const step = "({ nick, fax, ...doc }) => ({ ...doc, name: nick?.toUpperCase() })";
  const { repo, views } = await open("nick fax note", "name", step);
  const [retire, both] = [{ retire: ["1"] }, { retire: ["1"], support: ["2"] }];

  it.each([marked, listing("1"), {}])("needs the value in its new place: %j", async (label) => {
    const doc = { ...label, nick: "Bo" };
    await expect(views(doc, retire)).rejects.toMatchObject({ code: "DATA_LOSS", pointer: "/nick" });
    expect(repo.readAs(doc, "2")).toEqual({ name: "BO" });
    const served = await views(doc, { support: ["2"] });
    expect(await views(served, { support: ["2"] })).toEqual(served);
    for (const result of [await views(served, retire), await views(doc, both)]) {
      expect({ ...result, schemaVersion: undefined }).toEqual({ name: "BO", ...listing("2") });
    }
  });

  it.each([
    ["a newer field that says something else", { nick: "Bo", name: "AL" }, retire, "/nick"],
    ["a field that the step drops, without --support", { nick: "Bo", name: "BO", fax: 1 }, retire, "/fax"],
    ["a field that the step keeps", { nick: "Bo", note: "n" }, both, "/note"],
    ["a later version", { name: "AL" }, { retire: ["2"], support: ["1"] }, "/name"],
  ])("refuses %s", async (_, doc, task, pointer) => {
    await expect(views({ ...marked, ...doc }, task)).rejects.toMatchObject({ code: "DATA_LOSS", pointer });
  });

  it("gives up what the step to a chosen version drops", async () => {
    expect(await views({ ...marked, nick: "Bo", fax: 1 }, both)).toEqual({
      schemaVersion: "2",
      name: "BO",
      ...listing("2"),
    });
  });
});

describe("a step that deletes a value", async () => {
  const { repo, views } = await open("limit", "limit", "(doc) => ({ ...doc, limit: doc.limit || undefined })");

  it.each([marked, listing("1")])("is not skipped: %j", async (label) => {
    expect(repo.upgrade(await views({ ...label, limit: 0 }))).not.toHaveProperty("limit");
    for (const task of [{ support: ["2"] }, { support: ["2"], retire: ["1"] }]) {
      await expect(views({ ...label, limit: 0 }, task)).rejects.toMatchObject({
        code: "VIEW_CONFLICT",
        pointer: "/limit",
      });
      expect((await views({ ...label, limit: 3 }, task)).jsonSchemaVersions).toContain("2");
    }
  });
});

describe("a list in place of a marker", async () => {
  const { views } = await open("price", "price", "(doc) => ({ price: doc.price * 100 })");

  it("is not left empty", async () => {
    await expect(views({ ...listing("1"), price: 2 }, { retire: ["1"] })).rejects.toMatchObject({ code: "NO_VERSION" });
  });

  it("is not cut back to before a step that has run", async () => {
    await expect(views({ ...listing("1", "2"), price: 200 }, { retire: ["2"] })).rejects.toMatchObject({
      code: "VIEW_CONFLICT",
      pointer: "/price",
    });
  });
});

describe("retiring a field that holds several values", () => {
  const retired = async (step: string, old: unknown, task: object = { retire: ["1"] }) => {
    const { views } = await open("old", "new", `({ old, ...doc }) => ({ ...doc, ${step} })`);
    return views(await views({ ...marked, old }, { support: ["2"] }), task);
  };

  it.each([
    ["new: old.city", { city: "Oslo", street: "Storgata" }, "/old/street"],
    ["new: old[0]", ["a", "b"], "/old/1"],
    ["new: { second: old[1], count: old.length }", ["a", "b"], "/old/0"],
    ["new: old[0].n * 2", [{ n: 1 }, { n: 3 }], "/old/1/n"],
    ["new: { city: old.city, active: true }", { city: "Oslo", verified: true }, "/old/verified"],
  ])("needs each of them: %s", async (step, old, pointer) => {
    await expect(retired(step, old)).rejects.toMatchObject({ code: "DATA_LOSS", pointer });
    expect(await retired(step, old, { retire: ["1"], support: ["2"] })).not.toHaveProperty("old");
  });

  it.each([
    ["new: old", { a: [1, 1, { b: null }], c: [] }],
    ["new: `${old.city}, ${old.street}`", { city: "Oslo", street: "Storgata" }],
    ["new: old.join()", ["a", "b", "a"]],
    ["new: old.map(({ kg }) => ({ g: kg * 1000 }))", [{ kg: 1 }, { kg: 2 }]],
    ["new: { gift: old.gift ?? false }", { gift: false }],
  ])("goes ahead where all live on: %s", async (step, old) => {
    expect(await retired(step, old)).not.toHaveProperty("old");
  });

  it("does not take for dropped what a step puts where the version does not declare it", async () => {
    const task = { retire: ["1"], support: ["2"] };
    await expect(retired("new: 1, aside: old", "x", task)).rejects.toMatchObject({ code: "DATA_LOSS" });
  });
});

describe("the fields that views has added", () => {
  it("are not wrapped again", async () => {
    const { repo, views } = await open("a", "data", "({ schemaVersion, ...data }) => ({ data })");
    const served = await views({ ...marked, a: 2 }, { support: ["2"] });
    expect(await views(served, { support: ["2"] })).toEqual(served);
    expect(repo.readAs(served, "2")).toEqual({ data: { a: 2 } });
    expect(failure(() => repo.upgrade({ ...served, a: 3 })).code).toBe("VIEW_CONFLICT");
  });

  it("fail a step that they sway", async () => {
    const { repo, views } = await open("a", "b", "({ a, ...rest }) => ({ b: a, rest })");
    const served = await views({ ...marked, a: 2 }, { support: ["2"] });
    expect(failure(() => repo.upgrade(served))).toMatchObject({ code: "VIEW_CONFLICT", pointer: "/rest/b" });
  });

  it("are not blamed for what differs from run to run", async () => {
    const { repo, views } = await open("a", "b", "({ a }) => ({ b: a, id: Math.random() })");
    expect(repo.upgrade(await views({ ...marked, a: 2 }, { support: ["2"] }))).toMatchObject({ b: 2 });
  });

  it.each([true, false])("are not taken for a later version's namesakes (marker: %s)", async (has) => {
    const { repo, views } = await open("kg", "g", "({ kg }) => ({ g: kg * 1000 })", {
      current_version: "3",
      "schemas/doc/3/schema.json": { properties: { g: {}, kg: {} }, previousVersion: "2" },
      "upgrades/doc/downgrade_v1_from_v2.js": "export default ({ g }) => ({ kg: g / 1000 });",
      "upgrades/doc/upgrade_v3_from_v2.js": "export default (doc) => ({ kg: 1, ...doc });",
    });
    const served = await views({ ...(has ? { schemaVersion: "2" } : listing("2")), g: 7000 }, { support: ["1"] });
    expect(served).toMatchObject({ kg: 7, ...listing("1", "2") });
    expect(failure(() => repo.upgrade(served))).toMatchObject({ code: "VIEW_CONFLICT", pointer: "/kg" });
    expect(repo.upgrade(await views(served, { retire: ["1"] }))).toMatchObject({ g: 7000, kg: 1 });
  });
});
