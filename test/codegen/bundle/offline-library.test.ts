import path from "node:path";
import { expect, test } from "vitest";
import { schemachain } from "../../support/command.js";
import { projectRoot } from "../../support/folders.js";

const cwd = path.join(projectRoot, "examples/offline-library");

test("the example is a sound repository with fresh types", async () => {
  expect((await schemachain(["check", "--json"], { cwd })).json.findings).toEqual([]);
  expect((await schemachain(["types", "--check"], { cwd })).status).toBe(0);
});

test("a dump is an ordinary document on the database's chain", async () => {
  const flags = ["schemas/library/1/examples/dump.json", "--out", "-", "--fail-on-loss"];
  const { status, json } = await schemachain(["upgrade", ...flags], { cwd });
  expect([status, Object.keys(json).sort()]).toEqual([
    0,
    ["books", "loans", "schemaType", "schemaVersion", "wishlist"],
  ]);
  expect(json.books).toMatchObject([{ authors: ["Mara Oyelaran", "Piet Vos"] }, { title: "A Field Guide to Lichens" }]);
});
