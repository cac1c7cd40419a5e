import { setTimeout as sleep } from "node:timers/promises";
import { expect, vi, type TestContext } from "vitest";
import { startSchemachain, type Options } from "../../support/command.js";
import { folder, type Files } from "../../support/folders.js";
import { chain } from "../../support/repositories.js";
import type { PostgresServer } from "../../support/servers-postgres.js";

export const until = (condition: () => unknown) => vi.waitUntil(condition, { timeout: 90_000, interval: 200 });

/** Raises `n`, and holds the document whose id is in HOLD for as long as the file "hold" exists. */
export const holding = () =>
  chain(`import { existsSync, writeFileSync } from "node:fs";
    export default async (doc) => {
      while (String(doc.id) === process.env.HOLD && existsSync("hold")) {
        writeFileSync("held", "");
        await new Promise((resolve) => setTimeout(resolve, 50));
      }
      return { ...doc, n: doc.n + 1 };
    };`);

/** A repository, and the processes of one test on one queue. They are killed when the test ends. */
export function cluster({ onTestFinished }: TestContext, queue: string, files: Files, env: Options["env"] = {}) {
  const root = folder(files);
  const start = (args: string[], options: Options = {}) => {
    const { child, done } = startSchemachain(args, { cwd: root, ...options, env: { ...env, ...options.env } });
    let said = "";
    child.stderr.on("data", (chunk) => (said += chunk));
    onTestFinished(({ task }) => {
      if (task.result?.state === "fail") console.error(`${args.join(" ")}:\n${said}`);
      child.kill("SIGKILL");
    });
    const says = async (pattern: RegExp) => {
      while (!pattern.test(said) && child.exitCode === null) await sleep(20);
      expect(said).toMatch(pattern);
    };
    return { child, done, says, end: (signal: NodeJS.Signals) => (child.kill(signal), done) };
  };
  return {
    root,
    local: (args: string[], options?: Options) => start([...args, "--json"], options).done,
    run: (args: string[], options?: Options) => start([...args, "--queue", queue, "--json"], options),
    worker: (args: string[] = [], options?: Options) =>
      start(["worker", "--queue", queue, "--jobs", "1", "--json", ...args], options),
  };
}

let made = 0;

/** A database of its own, so that no other test's workers see its runs. */
export async function database(server: PostgresServer) {
  const name = `queue_${++made}`;
  await server.query(`CREATE DATABASE ${name}`);
  return server.url.replace(/postgres$/, name);
}

/** Rows 1 to `count`, each of version 1 with `n` at 0. */
export async function table(server: PostgresServer, count: number) {
  const name = `docs_${++made}`;
  await server.query(`CREATE TABLE ${name} (id int PRIMARY KEY, body jsonb);
    INSERT INTO ${name} SELECT id, jsonb_build_object('schemaVersion', '1', 'id', id, 'n', 0)
    FROM generate_series(1, ${count}) id`);
  return {
    name,
    source: [server.url, "--table", name, "--key", "id", "--column", "body"],
    /** How many rows have each `n`. */
    async raised(): Promise<Record<string, number>> {
      const rows = await server.query(`SELECT body->>'n' AS n, count(*)::int FROM ${name} GROUP BY 1`);
      return Object.fromEntries(rows.map(({ n, count }) => [n, count]));
    },
  };
}

export const doc = (id: number) => ({ schemaVersion: "1", id, n: 0 });
export const documents = (count: number): Files =>
  Object.fromEntries(Array.from({ length: count }, (_, id) => [`data/${100 + id}.json`, doc(id)]));
