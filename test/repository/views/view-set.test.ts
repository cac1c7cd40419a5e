import { expect, it } from "vitest";
import { schemachain } from "../../support/command.js";
import { folder, read } from "../../support/folders.js";

const VIEWS = {
  title: "title",
  isbn: "title isbn",
  fixed: "title isbn13",
  sell: "price",
  stock: "count",
  all: "title price count",
};

it("serves a type that is only a set of consumer views", async () => {
  const schemas = Object.entries(VIEWS).map(([label, fields]) => {
    const required = fields.split(" ");
    const properties = Object.fromEntries(required.map((name) => [name, {}]));
    return [`schemas/book/${label}/schema.json`, { type: "object", properties, required }];
  });
  const cwd = folder({ ...Object.fromEntries(schemas), "books.ndjson": '{"title":"A","price":1}\n' });
  const run = (command: string) => schemachain(command.split(" "), { cwd });
  for (const command of ["init", "check --strict", "views books.ndjson --write", "catalog --out site"]) {
    const { status, stdout, stderr } = await run(command);
    expect(status, command + stdout + stderr).toBe(0);
  }
  expect(JSON.parse(read(cwd, "books.ndjson")).jsonSchemaVersions).toEqual(["sell", "title"]);
  expect(read(cwd, "site/index.html")).toContain("book");
  expect((await run("views books.ndjson --support stock --json")).json.failures).toMatchObject([
    { code: "NO_PATH", pointer: "/count", message: expect.stringContaining("producer") },
  ]);
});
