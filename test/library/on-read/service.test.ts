import { once } from "node:events";
import path from "node:path";
import Database from "libsql";
import { expect, onTestFinished, test } from "vitest";
import { start, startSchemachain } from "../../support/command.js";
import { folder, projectRoot } from "../../support/folders.js";

const BOOKS = 3000;
const script = (name: string, ...args: string[]) =>
  start(process.execPath, ["--import", "tsx", `examples/service/${name}.ts`, ...args], { cwd: projectRoot });

test("the example service answers, and loses no edit, while a bulk run goes on", async () => {
  const root = folder();
  const file = path.join(root, "books.db");
  expect(await script("seed", file, String(BOOKS)).done).toMatchObject({ status: 0 });
  const service = script("service", file, "0");
  onTestFinished(() => void service.child.kill());
  const failed = service.done.then(({ stderr }) => [stderr]);
  const greeting = String(await Promise.race([once(service.child.stdout, "data"), failed]));
  expect(greeting).toContain("Listening");
  const url = /http\S+/.exec(greeting)![0];
  const call = (method: string, route: string, body?: unknown) =>
    fetch(`${url}/books/${route}`, { method, body: JSON.stringify(body) });

  const book = await (await call("GET", "7")).json();
  expect(book).toMatchObject({ schemaVersion: "2.0.0", title: "Volume 7", author: { family: "Austen" } });
  expect((await call("PUT", "7", { ...book, title: "" })).status).toBe(422);
  expect((await call("PUT", "7", { ...book, title: "Emma" })).status).toBe(200);
  expect((await call("GET", "0")).status).toBe(404);

  const flags = ["--table", "books", "--type", "book", "--write", "--rate", String(BOOKS), "--journal-dir", root];
  const run = startSchemachain(["upgrade", `sqlite:${file}`, ...flags, "--json"], { cwd: projectRoot });
  const tagged = new Set<number>();
  for (let turn = 0; run.child.exitCode === null; turn++) {
    const id = 1 + ((turn * 611) % (BOOKS / 2)) * 2;
    expect((await call("PUT", `${id}/tags/signed`)).status).toBe(200);
    tagged.add(id);
  }
  expect((await run.done).json).toMatchObject({ total: BOOKS, failed: 0 });

  const ids = (where: string) => new Database(file).prepare(`SELECT id FROM books WHERE ${where}`).pluck().all([]);
  expect(ids("body ->> 'schemaVersion' = '2.0.0'")).toHaveLength(BOOKS);
  expect(new Set(ids("body ->> '$.tags[0]' = 'signed'"))).toEqual(tagged);
  expect(ids("body ->> 'title' = 'Emma'")).toEqual([7]);
});
