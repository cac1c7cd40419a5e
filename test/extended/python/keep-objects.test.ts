import { Decimal128, Int32, ObjectId } from "bson";
import { expect, test } from "vitest";
import { openRepository } from "../../../src/index.js";
import { folder } from "../../support/folders.js";
import { pythonChain } from "../../support/python.js";

const repo = await openRepository<any>(
  folder(pythonChain('doc["moved"] = doc.pop("old")\ndoc["own"] = 5\nreturn doc')),
);
const upgrade = (doc: object) => repo.upgradeAsync({ schemaVersion: "1", ...doc }, { keepObjects: true });

test("objects come back from a Python step, also where it moves them", async () => {
  const stays = { at: new Date(0), bytes: Buffer.from("a"), count: new Int32(5), small: 7n };
  const old = [new ObjectId(), { price: new Decimal128("1.10") }, new Date(0)];
  expect(await upgrade({ ...stays, old })).toStrictEqual({ schemaVersion: "2", ...stays, moved: old, own: 5 });
});

test("a move that cannot be followed fails", async () => {
  const id = new ObjectId();
  for (const doc of [{ old: id, text: String(id) }, { old: new Int32(3) }])
    await expect(upgrade(doc)).rejects.toMatchObject({ code: "STEP_FAILED", pointer: "/moved" });
});
