import { BSON, Binary, Code, DBRef, Decimal128, Double, Int32, Long, MinKey, ObjectId, Timestamp, UUID } from "bson";
import { describe, expect, test } from "vitest";
import { openRepository } from "../../src/index.js";
import { record, stepTo } from "../support/databases.js";
import { failure } from "../support/failure.js";
import { folder } from "../support/folders.js";
import { openedAndBundled } from "../support/library.js";

const id = { type: "string", pattern: "^[0-9a-f]{24}$" };
const time = { type: "string", format: "date-time" };
const fields = { _id: id, created: { ...time, readOnly: true }, ids: { items: id, uniqueItems: true } };
const price = (key: string) => ({ type: "object", properties: { [key]: { type: "number" } } });
const owner = (version: number) => ({ owner: { $ref: `../../user/${version}/schema.json` } });

const repositories = await openedAndBundled({
  current_version: "doc 3\nuser 2\n",
  ...record("user", 1, { born: time }),
  ...record("user", 2, { since: time }),
  ...stepTo("user", 2, "({ born, ...user }) => ({ ...user, since: born })"),
  ...record("doc", 1, { ...fields, ...owner(1), at: time, cost: price("eur") }),
  ...record("doc", 2, { ...fields, ...owner(1), when: time, since: time, cost: price("euros") }),
  ...record("doc", 3, { ...fields, ...owner(2), when: time, since: time, cost: price("euros") }),
  ...stepTo("doc", 2, [
    { op: "move", from: "/properties/at", path: "/properties/when" },
    { op: "copy", from: "/properties/when", path: "/properties/since" },
    { op: "move", from: "/properties/cost/properties/eur", path: "/properties/cost/properties/euros" },
  ]),
  ...stepTo(
    "doc",
    3,
    `export const consumes = ["/declared"];
    export default (doc, { settings }) => settings.step ? settings.step(doc) : doc;`,
  ),
});

const HEX = "65a1b2c3d4e5f60718293a4b";
const DAY = "2024-02-29T10:00:00.000Z";

class Money {
  #currency: string;
  constructor(
    public amount: number,
    currency: string,
  ) {
    this.#currency = currency;
  }
  get currency() {
    return this.#currency;
  }
}

class Counter {
  #count = 0;
  raise() {
    this.#count++;
  }
  toJSON() {
    return this.#count;
  }
}

describe.each(repositories)("%s", (_, repo) => {
  const options = { type: "doc", keepObjects: true };
  const upgrade = (doc: object, step?: (doc: any) => unknown) =>
    repo.upgrade({ schemaVersion: "1", ...doc }, { ...options, settings: { step } });

  test("without keepObjects, a Date and an ObjectId become their JSON", () => {
    const doc = { schemaVersion: "3", _id: new ObjectId(HEX), created: new Date(DAY) };
    expect(repo.upgrade(doc, options)._id).toBeInstanceOf(ObjectId);
    expect(repo.upgrade(doc, { type: "doc" })).toEqual({ schemaVersion: "3", _id: HEX, created: DAY });
  });

  test("each BSON value is stored again as the same bytes", () => {
    const all = {
      values: [new ObjectId(), new Date(), new Binary(Buffer.from("ab"), 128), new UUID(), Buffer.from("cd"), /a/i],
      numbers: [
        new Decimal128("1.10"),
        Long.fromString("9007199254740993"),
        new Int32(5),
        new Double(5),
        5n,
        2n ** 60n,
      ],
      rare: [new Timestamp({ t: 1, i: 2 }), new MinKey(), new Code("f"), new DBRef("c", new ObjectId())],
      map: new Map([["a", new ObjectId()]]),
    };
    const { moved } = upgrade({ all }, ({ all, ...doc }) => ({ ...doc, moved: all }));
    expect(BSON.serialize(moved)).toEqual(BSON.serialize(all));
    expect(moved).toStrictEqual(all);
  });

  test("patches, embedded types and downgrades move and copy them", () => {
    const doc = { schemaVersion: "1", at: new Date(DAY), owner: { schemaVersion: "1", born: new Date(0) } };
    const result = repo.upgrade(doc, options);
    const owner = { schemaVersion: "2", since: new Date(0) };
    expect(result).toStrictEqual({ schemaVersion: "3", when: doc.at, since: doc.at, owner });
    expect(new Set([doc.at, result.when, result.since]).size).toBe(3);
    const back = (since: Date) => repo.downgrade({ schemaVersion: "2", when: doc.at, since }, { ...options, to: "1" });
    expect(back(new Date(DAY))).toStrictEqual({ schemaVersion: "1", at: doc.at });
    expect(back(new Date(0)).since).toEqual(new Date(0));
  });

  test("they are validated as their JSON, and so are those that a step makes", () => {
    expect(failure(() => upgrade({ _id: new Date(DAY) })).message).toContain(`but is "${DAY}"`);
    expect(upgrade({ ids: [new ObjectId(), new ObjectId()] }).ids).toHaveLength(2);
    expect(failure(() => upgrade({ ids: [new ObjectId(HEX), HEX] })).pointer).toBe("/ids/1");
    expect(upgrade({}, (doc) => ({ ...doc, when: new Date(0) })).when).toEqual(new Date(0));
    expect(failure(() => upgrade({}, (doc) => ({ ...doc, when: new ObjectId() }))).code).toBe("INVALID_OUTPUT");
  });

  test("no step reaches the caller's objects", () => {
    const make = () => ({
      at: new Date(DAY),
      bytes: Buffer.from([1]),
      binary: new Binary(Buffer.from([1])),
      tags: new Set([{ n: 1 }]),
      money: new Money(1, "EUR"),
    });
    const doc = make();
    const result = upgrade(doc, (it) => {
      it.when.setTime(0);
      it.bytes[0] = it.binary.buffer[0] = it.money.amount = [...it.tags][0].n = 2;
      return it;
    });
    expect(doc).toStrictEqual(make());
    expect(result).toMatchObject({ when: new Date(0), since: doc.at, bytes: Buffer.from([2]), money: { amount: 2 } });
    expect(result.binary.buffer[0]).toBe(2);
  });

  test("what a class holds in private is not lost, and not changed without a word", () => {
    const counter = new Counter();
    const result = upgrade({ money: new Money(1, "EUR"), counter });
    expect([result.money.currency, result.counter]).toEqual(["EUR", counter]);
    const error = failure(() => upgrade({ counter }, (doc) => (doc.counter.raise(), doc)));
    expect(error).toMatchObject({ code: "STEP_FAILED", pointer: "/counter" });
  });

  test("a step that flattens one in its place must say so", () => {
    for (const step of [structuredClone, (doc: object) => JSON.parse(JSON.stringify(doc))]) {
      const error = failure(() => upgrade({ ref: new ObjectId() }, (doc) => step(doc)));
      expect(error).toMatchObject({ code: "DATA_LOSS", pointer: "/ref", step: "upgrade_v3_from_v2.ts" });
    }
    const result = upgrade({ declared: new ObjectId(HEX), ref: new ObjectId(HEX) }, (doc) => ({
      ...doc,
      declared: String(doc.declared),
      ref: { id: doc.ref },
    }));
    expect(result).toMatchObject({ declared: HEX, ref: { id: new ObjectId(HEX) } });
  });

  test("an instance that a patch or an embedded type's step would have to edit fails", () => {
    const instance = (members: object) => Object.assign(new (class Entity {})(), members);
    expect(failure(() => upgrade({ cost: instance({ eur: 1 }) })).message).toContain("kept object");
    expect(failure(() => upgrade({ owner: instance({ schemaVersion: "1" }) })).pointer).toBe("/owner");
  });

  test("what has no JSON is refused", () => {
    const cycle: any = new Money(1, "EUR");
    cycle.self = cycle;
    for (const bad of [new Date(NaN), NaN, Promise.resolve(), cycle, () => 1])
      expect(failure(() => upgrade({ bad }))).toMatchObject({ code: "INVALID_INPUT", pointer: "/bad" });
  });

  test("every method takes the option", async () => {
    const doc = { schemaVersion: "3", created: new Date(DAY), bytes: Buffer.from("a"), money: new Money(1, "EUR") };
    const results = [
      await repo.upgradeAsync(doc, options),
      repo.tryUpgrade(doc, options).document,
      repo.schema("doc", options)["~standard"].validate(doc).value,
      repo.checkUpdate({ ...doc, created: DAY }, { ...options, stored: doc }),
    ];
    for (const result of results) expect([result, result.money.currency]).toStrictEqual([doc, "EUR"]);
    expect([repo.validate(doc, options).ok, repo.validate(doc, { type: "doc" }).ok]).toEqual([true, false]);
    const update = { ...doc, created: new Date(0) };
    expect(failure(() => repo.checkUpdate(update, { ...options, stored: doc })).code).toBe("READ_ONLY");
  });
});

test("views keep them too", async () => {
  const repo: any = await openRepository(
    folder({
      current_version: "2",
      "schemas/doc/1/schema.json": { properties: { at: time } },
      "schemas/doc/2/schema.json": { properties: { at: time, due: time }, required: ["due"], previousVersion: "1" },
      ...stepTo("doc", 2, "({ at }) => (at.setTime(+at + 1), { due: at })"),
    }),
  );
  const doc = { jsonSchemaVersions: ["1"], at: new Date(0) };
  expect(repo.supports(doc, { keepObjects: true })).toEqual(["1"]);
  expect(repo.readAs(doc, "2", { keepObjects: true })).toStrictEqual({ due: new Date(1) });
  expect(doc.at).toEqual(new Date(0));
});
