import { appendFileSync, readFileSync, symlinkSync } from "node:fs";
import path from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import fastGlob from "fast-glob";
import Database from "libsql";
import { filesStore } from "../../../src/stores/files.js";
import { writeFiles } from "../../support/folders.js";
import type { PostgresServer } from "../../support/servers-postgres.js";
import type { S3Server } from "../../support/servers-s3.js";
import { documentsIn, newDocument, type Random } from "./documents.js";

/** What the application did: the document as the store now holds it, and the one that it replaced on purpose. */
interface Edit {
  added: string;
  replaced?: string;
}

/** A store as its application sees it. */
export interface Application {
  /** Ways to name the store, or a part of it, on the command line. */
  sources: string[][];
  /** Paths that lead to the store's own files. */
  paths: string[];
  documents(): Promise<string[]>;
  edit(): Promise<Edit | undefined>;
  /** Mends what `edit` may do that keeps all later runs from starting. */
  tidy?(): Promise<unknown>;
}

interface Servers {
  postgres(): Promise<PostgresServer>;
  s3(): Promise<S3Server>;
}

type Make = (root: string, random: Random, servers: Servers) => Promise<Application>;

const ROWS = 20;
const some = (random: Random, count: number) => Array.from({ length: count }, () => newDocument(random));

function textOf(bytes: Uint8Array) {
  return (bytes[0] === 0x1f ? gunzipSync(bytes) : Buffer.from(bytes)).toString();
}

export function documentsBelow(...places: string[]) {
  const patterns = places.flatMap((place) => [place, `${place}/**`]);
  const options = { dot: true, followSymbolicLinks: false, suppressErrors: true, ignore: ["**/.schemachain*"] };
  return fastGlob.sync(patterns, options).flatMap((file) => documentsIn(textOf(readFileSync(file))));
}

const files: Make = async (root, random) => {
  const singles = ["data/a.json", "data/b.json", "data/sub/a.json", "data/data/a.json", "archive/old/c.json"];
  const linesOf = (count: number) => `${some(random, count).join("\n")}\n`;
  writeFiles(root, {
    ...Object.fromEntries(singles.map((file) => [file, newDocument(random)])),
    "data/lines.ndjson": linesOf(4),
    "data/data/lines.ndjson": linesOf(2),
    "data/list.json": `[${some(random, 3).join(",\n")}]`,
    "data/zipped.ndjson.gz": gzipSync(linesOf(3)),
  });
  const links = {
    alias: "data",
    "alias.ndjson": "data/lines.ndjson",
    "data/twin.json": "a.json",
    "data/current": "../archive/old",
    "data/history": "../archive",
    "data/sub/up": "..",
    "data/loop.json": "loop.json",
  };
  for (const [link, target] of Object.entries(links)) {
    if (link.startsWith("alias") || random.oneIn(2)) symlinkSync(target, path.join(root, link));
  }
  return {
    sources: ["data", "data", "alias", ".", "data/*.json", "data/lines.ndjson", "alias.ndjson", "data/list.json"].map(
      (it) => [it],
    ),
    paths: ["data", "data/", "alias", "data/lines.ndjson", "alias.ndjson", "data/a.json", "data/sub", "data/data"],
    documents: async () => documentsBelow(path.join(root, "data"), path.join(root, "archive")),
    async edit() {
      const added = newDocument(random);
      if (random.oneIn(3)) return (appendFileSync(path.join(root, "data/lines.ndjson"), `${added}\n`), { added });
      // Plain files have no conditional write, so an application has to take part in the store's own protocol.
      const [store, key] = [filesStore(root), random.pick([...singles, "data/list.json"])];
      const expected = (await store.read(key))!;
      const text = textOf(expected.body as Uint8Array);
      const replaced = random.pick(documentsIn(text));
      const [result] = await store.write([{ key, body: text.replace(replaced, added), expected }]);
      return result === "written" ? { added, replaced } : undefined;
    },
  };
};

type Query = (sql: string) => Promise<string[]>;

/** A table whose key has no index, so that a second row can come to share it. */
async function table(query: Query, name: string, random: Random, source: string): Promise<Omit<Application, "paths">> {
  let rows = 0;
  const insert = (id: number, body: string) => query(`INSERT INTO ${name} VALUES (${++rows}, ${id}, '${body}')`);
  const read = async (row: number) => (await query(`SELECT CAST(body AS text) FROM ${name} WHERE place = ${row}`))[0]!;
  for (const body of some(random, ROWS)) await insert(rows + 1, body);
  return {
    sources: [[source, "--table", name, "--key", "id", "--column", "body"]],
    documents: () => query(`SELECT CAST(body AS text) FROM ${name}`),
    tidy: () => query(`UPDATE ${name} SET id = place WHERE id <> place`),
    async edit() {
      const [row, added] = [1 + random.below(ROWS), newDocument(random)];
      if (random.oneIn(8)) return (await insert(row, added), { added });
      const replaced = await read(row);
      const unchanged = `place = ${row} AND CAST(body AS text) = '${replaced}'`;
      const changed = await query(`UPDATE ${name} SET body = '${added}' WHERE ${unchanged} RETURNING place`);
      return changed.length > 0 ? { added, replaced } : undefined;
    },
  };
}

const sqlite: Make = async (root, random) => {
  const database = new Database(path.join(root, "app.db"), { timeout: 30_000 });
  database.exec(`PRAGMA journal_mode = ${random.pick(["WAL", "DELETE"])}; PRAGMA synchronous = OFF;
    CREATE TABLE docs (place INTEGER PRIMARY KEY, id INTEGER, body TEXT)`);
  if (random.oneIn(2)) {
    database.exec(`CREATE TRIGGER stamp AFTER UPDATE OF body ON docs BEGIN
      UPDATE docs SET body = json_set(body, '$.at', abs(random() % 1000000)) WHERE place = new.place; END`);
  }
  symlinkSync("app.db", path.join(root, "alias.ndjson"));
  const query: Query = async (sql) =>
    /^SELECT|RETURNING/.test(sql) ? (database.prepare(sql).pluck().all([]) as string[]) : (database.exec(sql), []);
  return { ...(await table(query, "docs", random, "sqlite:app.db")), paths: ["app.db", "app.db-wal", "alias.ndjson"] };
};

let tables = 0;

const postgres: Make = async (_, random, servers) => {
  const [server, name] = [await servers.postgres(), `docs_${++tables}`];
  await server.query(`CREATE TABLE ${name} (place int PRIMARY KEY, id int, body ${random.pick(["jsonb", "text"])})`);
  const stamped = "jsonb_set(new.body::jsonb, '{at}', to_jsonb((random() * 1e6)::int))";
  const [when, action] = random.pick([
    ["BEFORE", "NULL"],
    ["BEFORE", `new.body = ${stamped}`],
    ["AFTER", `UPDATE ${name} SET body = ${stamped} WHERE place = new.place`],
  ]);
  await server.query(`CREATE FUNCTION ${name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${action}; RETURN new; END $$;
    CREATE TRIGGER stamp ${when} UPDATE OF body ON ${name} FOR EACH ROW WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION ${name}()`);
  const query: Query = async (sql) => (await server.query(sql)).map((row) => Object.values(row)[0] as string);
  return { ...(await table(query, name, random, server.url)), paths: [] };
};

const s3: Make = async (_, random, servers) => {
  const [server, prefix] = [await servers.s3(), `docs-${++tables}/`];
  const names = ["a.json", "b.json", "c.json", "sub/a.json", "lines.ndjson"].map((name) => prefix + name);
  for (const name of names) await server.put(name, `${some(random, name.endsWith("ndjson") ? 3 : 1).join("\n")}\n`);
  const read = async (name: string) => (await server.get(name)).Body!.transformToString();
  return {
    sources: [[`s3://${server.bucket}/${prefix}`, "--endpoint", server.endpoint]],
    paths: [],
    documents: async () => (await Promise.all(names.map(read))).flatMap(documentsIn),
    async edit() {
      const [name, added] = [random.pick(names), newDocument(random)];
      const { Body, ETag } = await server.get(name);
      const text = await Body!.transformToString();
      const replaced = random.pick(documentsIn(text));
      return server.put(name, text.replace(replaced, added), { IfMatch: ETag }).then(
        () => ({ added, replaced }),
        (error) => (error.name === "PreconditionFailed" ? undefined : Promise.reject(error)),
      );
    },
  };
};

export const STORES = { files, sqlite, postgres, s3 };
