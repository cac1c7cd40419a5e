import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { openRepository } from "../../../src/index.js";
import { schemachain } from "../../support/command.js";
import { database, record, stepTo, storeOf } from "../../support/databases.js";
import { folder } from "../../support/folders.js";

test("a store that a module step leaves out of a dump keeps its records, and one that it empties does not", async () => {
  const stores = (version: number) => ({ kept: storeOf("item", version), emptied: storeOf("item", 1) });
  const cwd = folder({
    current_version: "2",
    ...record("item", 1, {}),
    ...record("item", 2, {}),
    ...stepTo("item", 2, "(item) => ({ ...item, n: item.n + 1 })"),
    ...database(1, { ...stores(1), dropped: storeOf("item", 1) }),
    ...database(2, stores(2)),
    ...stepTo("db", 2, "() => ({ emptied: [] })"),
  });
  await schemachain(["bundle", "--out", "bundle.mjs", "--no-minify"], { cwd });
  const { default: bundle } = await import(pathToFileURL(`${cwd}/bundle.mjs`).href);
  const items = [{ schemaVersion: "1", n: 1 }];
  const dump = { schemaVersion: "1", kept: items, emptied: items, dropped: items };
  const expected = { schemaVersion: "2", kept: [{ schemaVersion: "2", n: 2 }], emptied: [] };
  for (const repository of [await openRepository(cwd), bundle])
    expect(repository.upgrade(dump, { type: "db" })).toEqual(expected);
});
