import path from "node:path";
import Database from "libsql";
import { expect, test } from "vitest";
import { schemachain, startSchemachain } from "../support/command.js";
import { folder } from "../support/folders.js";
import { counter } from "../support/repositories.js";

const OLD = '{"schemaVersion":"1","n":0}';
const SOURCE = ["sqlite:app.db", "--table", "docs", "--write", "--json"];

/** A table on which a run was killed part of the way through, and which is then upgraded to its end. */
async function leftOverAfter(meanwhile: (cwd: string, database: Database.Database) => unknown) {
  const cwd = folder({
    ...counter(),
    "upgrades/doc/downgrade_v1_from_v2.ts": "export default (d) => ({ ...d, n: 0 })",
  });
  const database = new Database(path.join(cwd, "app.db"), { timeout: 30_000 });
  database.exec(`CREATE TABLE docs (id INTEGER PRIMARY KEY, body TEXT);
    WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n LIMIT 200) INSERT INTO docs SELECT id, '${OLD}' FROM n`);
  const old = () => database.prepare("SELECT id FROM docs WHERE body = ?").all([OLD]).length;
  const { child, done } = startSchemachain(["upgrade", ...SOURCE, "--rate", "100"], { cwd });
  await expect.poll(old, { timeout: 100_000 }).toBeLessThan(170);
  child.kill("SIGKILL");
  await done;
  await meanwhile(cwd, database);
  expect(await schemachain(["upgrade", ...SOURCE], { cwd })).toMatchObject({ status: 0 });
  return old();
}

test("a checkpoint is not trusted after another run has changed the store", async () => {
  const canary = (cwd: string) => schemachain(["downgrade", ...SOURCE, "--to", "1", "--limit", "3"], { cwd });
  expect(await leftOverAfter(canary)).toBe(0);
});

test("a checkpoint is not trusted after the table was restored from a backup", async () => {
  expect(await leftOverAfter((_, database) => database.exec(`UPDATE docs SET body = '${OLD}'`))).toBe(0);
});
