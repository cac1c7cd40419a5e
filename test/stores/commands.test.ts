import path from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { transform } from "esbuild";
import Database from "libsql";
import { expect, onTestFinished, test } from "vitest";
import { schemachain, start } from "../support/command.js";
import { folder, projectRoot, read } from "../support/folders.js";
import { counter } from "../support/repositories.js";
import { startS3 } from "../support/servers-s3.js";

const OLD = '{ "schemaVersion": "1", "n": 0, "price": 7.50 }';
const NEW = '{ "schemaVersion": "2", "n": 1, "price": 7.50 }';

test("SQLite: broken rows are named and left alone, and undo restores bytes and storage classes", async () => {
  const cwd = folder(counter());
  const database = new Database(path.join(cwd, "app.db"));
  database.exec(`CREATE TABLE docs (id INTEGER PRIMARY KEY, body); INSERT INTO docs VALUES
    (1, '${OLD}'), (2, CAST('${OLD}' AS BLOB)), (3, char(65279) || '${OLD}'), (4, NULL),
    (5, '${OLD}' || char(0) || 'hidden'), (9007199254740993, '{"schemaVersion":"1","a":"' || CAST(x'e9' AS TEXT) || '"}')`);
  const dump = () => database.prepare("SELECT typeof(body), CAST(body AS BLOB) FROM docs").raw(true).all([]);
  const before = dump();
  const run = (...args: string[]) => schemachain([...args, "sqlite:app.db", "--table", "docs", "--json"], { cwd });
  const failures = ["5", "9007199254740993"].map((key) => ({ key, code: "BAD_JSON" }));

  expect((await run("validate")).json).toMatchObject({ total: 5, failures });
  expect((await run("upgrade", "--write")).json).toMatchObject({ upgraded: 3, failures });
  const written = [NEW, NEW, `\ufeff${NEW}`].map((it, index) => [index === 1 ? "blob" : "text", Buffer.from(it)]);
  expect(dump()).toEqual([...written, ...before.slice(3)]);
  expect((await schemachain(["undo", "--json", "--repo", cwd])).json).toMatchObject({ restored: 3, failed: 0 });
  expect(dump()).toEqual(before);
});

test("S3: an object may hold lines or an array, zipped or not", async () => {
  const server = await startS3();
  onTestFinished(server.close);
  const zipped = gzipSync(`${OLD}\n${OLD}\n`, { level: 1 });
  await server.put("in/lines.ndjson.gz", zipped);
  await server.put("in/array", `[${OLD}, ${OLD}]`);
  await server.put("in/cover.png", Buffer.from([0x89, 0x50]));
  const bytes = async (name: string) => Buffer.from(await (await server.get(name)).Body!.transformToByteArray());
  const cwd = folder(counter());

  const source = [`s3://${server.bucket}/in`, "--endpoint", server.endpoint];
  const run = await schemachain(["upgrade", ...source, "--write", "--json"], { cwd });
  expect(run.json).toMatchObject({ upgraded: 4, failures: [{ key: "cover.png", code: "BAD_JSON" }] });
  expect(gunzipSync(await bytes("in/lines.ndjson.gz")).toString()).toBe(`${NEW}\n${NEW}\n`);
  expect((await bytes("in/array")).toString()).toBe(`[${NEW}, ${NEW}]`);
  expect((await schemachain(["undo", "--json"], { cwd })).json).toMatchObject({ restored: 2, failed: 0 });
  expect(await bytes("in/lines.ndjson.gz")).toEqual(zipped);
});

test("the store in the docs passes the contract suite under node:test", async () => {
  const section = read(projectRoot, "docs/stores.md").split("## Your own store")[1]!;
  const code = [...section.matchAll(/```ts\n(.*?)```/gs)].map((match) => match[1]).join("\n");
  // From the project's root, "schemachain" names the built package.
  const script = (await transform(code, { loader: "ts" })).code;
  const args = ["--test-reporter=tap", "--input-type=module"];
  const run = await start(process.execPath, args, { cwd: projectRoot, input: script }).done;
  expect(run).toMatchObject({ status: 0, stdout: expect.stringMatching(/# pass [1-9]\d+\n# fail 0/) });
});
