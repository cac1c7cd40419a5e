import { cpSync, readFileSync } from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { schemachain } from "../../support/command.js";
import { folder, projectRoot, read } from "../../support/folders.js";

it("runs the commands in the bookstore's README", async () => {
  const example = path.join(projectRoot, "examples/bookstore");
  const cwd = folder();
  cpSync(example, cwd, { recursive: true });
  const commands = readFileSync(path.join(example, "README.md"), "utf8").match(/(?<=^npx schemachain ).*/gm) ?? [];
  expect(commands.length).toBeGreaterThan(5);
  for (const command of [...commands, "types --check"]) {
    const { status, stdout, stderr } = await schemachain(command.split(" "), { cwd });
    expect(status, command + stdout + stderr).toBe(0);
  }
  expect(JSON.parse(read(cwd, "data/books.ndjson").split("\n")[0]!)).toEqual({
    bookTitle: "The Salt Ledger",
    isbn10: "0306406152",
    isbn13: "9780306406157",
    countOnHand: 0,
    countOnOrder: 0,
    jsonSchemaVersions: ["X", "ISBN-FIX", "ProjectInventory"],
  });
});
