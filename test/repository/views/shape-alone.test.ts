import { describe, expect, it } from "vitest";
import { openRepository } from "../../../src/index.js";
import { chainOf } from "../../../src/library/repository.js";
import { viewsTask } from "../../../src/runs/tasks/views.js";
import { failure } from "../../support/failure.js";
import { folder } from "../../support/folders.js";

const declaring = (names: string) => ({
  required: [],
  properties: Object.fromEntries(names.split(" ").map((it) => [it, {}])),
});

/** Two open versions whose fields are all optional, so that every document fits both. */
async function open(first: string, second: string, step: string) {
  const repo = await openRepository<object>(
    folder({
      current_version: "2",
      "schemas/doc/1/schema.json": declaring(first),
      "schemas/doc/2/schema.json": { ...declaring(second), previousVersion: "1" },
      "upgrades/doc/upgrade_v2_from_v1.js": `export default ${step};`,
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
