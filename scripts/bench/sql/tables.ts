import { createHash } from "node:crypto";
import { rmSync } from "node:fs";
import path from "node:path";
import Database from "libsql";
import { startPostgres, type PostgresServer } from "../../../test/support/servers-postgres.js";
import { upgradeByHand } from "../workload/by-hand.js";
import { orderText } from "../workload/documents.js";

/** A table `orders (id, body)`. Every commit is flushed to disk, whoever makes it. */
export interface Table {
  name: string;
  source: string;
  /** Makes the table anew, with orders of the four old versions. */
  fill(count: number): Promise<void> | void;
  /** Adds rows that each hold this text. */
  append(count: number, text: string): Promise<void> | void;
  /** The loop that a user would write: select the rows, and update each in turn. */
  upgradeRowByRow(): Promise<void> | void;
  /** A hash of all documents, in order. */
  digest(): Promise<string> | string;
  close(): Promise<void> | void;
}

const upgraded = (body: string): string => JSON.stringify(upgradeByHand(JSON.parse(body)));

function sqliteTable(folder: string): Table {
  const file = path.join(folder, "orders.db");
  const database = new Database(file);
  database.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL");
  const select = () => database.prepare("SELECT id, body FROM orders ORDER BY id").raw(true);
  return {
    name: "SQLite",
    source: `sqlite:${file}`,
    fill(count) {
      database.exec("DROP TABLE IF EXISTS orders; CREATE TABLE orders (id INTEGER PRIMARY KEY, body TEXT NOT NULL)");
      const insert = database.prepare("INSERT INTO orders (body) VALUES (?)");
      database.transaction(() => {
        for (let index = 0; index < count; index++) insert.run(orderText(index));
      })();
      database.exec("PRAGMA wal_checkpoint(TRUNCATE)");
    },
    append(count, text) {
      const insert = database.prepare("INSERT INTO orders (body) VALUES (?)");
      for (let index = 0; index < count; index++) insert.run(text);
    },
    upgradeRowByRow() {
      const update = database.prepare("UPDATE orders SET body = ? WHERE id = ?");
      for (const [id, body] of select().all() as [number, string][]) update.run(upgraded(body), id);
    },
    digest() {
      const hash = createHash("sha256");
      for (const [, body] of select().iterate() as Iterable<[number, string]>) hash.update(body);
      return hash.digest("hex");
    },
    close() {
      database.close();
      rmSync(file);
    },
  };
}

/** Puts orders of the four old versions into an empty table `(id, body)`, with ids from 1. */
export async function insertOrders(server: PostgresServer, table: string, count: number): Promise<void> {
  for (let start = 0; start < count; start += 5000) {
    const texts = Array.from({ length: Math.min(5000, count - start) }, (_, at) => orderText(start + at));
    const sql = `INSERT INTO ${table} SELECT $1::int + n, body FROM jsonb_array_elements($2) WITH ORDINALITY t(body, n)`;
    await server.query(sql, [start, `[${texts.join(",")}]`]);
  }
}

async function postgresTable(): Promise<Table> {
  const server = await startPostgres({ durable: true });
  return {
    name: "PostgreSQL",
    source: server.url,
    async fill(count) {
      await server.query("DROP TABLE IF EXISTS orders; CREATE TABLE orders (id int PRIMARY KEY, body jsonb NOT NULL)");
      await insertOrders(server, "orders", count);
      await server.query("VACUUM ANALYZE orders");
      await server.query("CHECKPOINT");
    },
    async append(count, text) {
      const sql = "INSERT INTO orders SELECT (SELECT max(id) FROM orders) + n, $2 FROM generate_series(1, $1) n";
      await server.query(sql, [count, text]);
    },
    async upgradeRowByRow() {
      const client = await server.pool.connect();
      const { rows } = await client.query<{ id: number; body: string }>(
        "SELECT id, body::text FROM orders ORDER BY id",
      );
      for (const { id, body } of rows) {
        await client.query("UPDATE orders SET body = $1 WHERE id = $2", [upgraded(body), id]);
      }
      client.release();
    },
    async digest() {
      const sql = "SELECT md5(string_agg(md5(body::text), '' ORDER BY id)) AS digest FROM orders";
      return ((await server.query(sql)) as [{ digest: string }])[0].digest;
    },
    close: () => server.close(),
  };
}

/** Runs a benchmark on each database in turn. */
export async function onEachTable(folder: string, measure: (table: Table) => Promise<void>): Promise<void> {
  for (const open of [() => sqliteTable(folder), postgresTable]) {
    const table = await open();
    try {
      await measure(table);
    } finally {
      await table.close();
    }
  }
}
