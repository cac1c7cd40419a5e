import { execFile, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import pg from "pg";
import { freePort } from "./servers.js";

export type PostgresServer = Awaited<ReturnType<typeof startPostgres>>;

/** Debian keeps each version's programs here, and puts none of the server's on PATH. */
const DEBIAN = "/usr/lib/postgresql";

function usualFolders() {
  const configured = spawnSync("pg_config", ["--bindir"], { encoding: "utf8" }).stdout?.trim();
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => Number(b) - Number(a)) : [];
  const onPath = process.env.PATH?.split(path.delimiter) ?? [];
  return [configured, ...versions.map((version) => path.join(DEBIAN, version, "bin")), ...onPath];
}

function findPrograms() {
  const { PG_BIN } = process.env;
  const hasServer = (folder: string) => ["initdb", "postgres"].every((name) => existsSync(path.join(folder, name)));
  const found = (PG_BIN ? [PG_BIN] : usualFolders()).find((folder) => folder && hasServer(folder));
  if (found) return path.resolve(found);
  const where = PG_BIN ? `PG_BIN (${PG_BIN})` : `pg_config's bindir, ${DEBIAN} or PATH`;
  throw new Error(
    `This needs a PostgreSQL server, and there is none in ${where}. ` +
      'Run "apt-get install postgresql", or set PG_BIN to the folder that holds initdb and postgres.',
  );
}

/** PostgreSQL refuses to run as root. */
function account() {
  if (process.getuid?.() !== 0) return undefined;
  const [uid, gid] = ["-u", "-g"].map((flag) => spawnSync("id", [flag, "postgres"], { encoding: "utf8" }).stdout);
  if (!uid || !gid) throw new Error('PostgreSQL does not run as root, and there is no user "postgres" to run it as.');
  return { uid: Number(uid), gid: Number(gid) };
}

/** The installed PostgreSQL, on loopback. `stop` and `start` keep its data and port; `close` removes it. */
export async function startPostgres({ durable = false } = {}) {
  const [programs, owner] = [findPrograms(), account()];
  const home = mkdtempSync(path.join(tmpdir(), "schemachain-postgres-"));
  const [port, password] = [await freePort(), "pw-7f3a9c-secret"];
  // The C locale has the English message that `start` waits for, and sorts the same everywhere.
  const options = { ...owner, cwd: home, env: { ...process.env, LC_ALL: "C" } };
  const settings = ["listen_addresses=127.0.0.1", "unix_socket_directories=", `fsync=${durable ? "on" : "off"}`];
  let stop = async (): Promise<void> => undefined;

  const start = () =>
    new Promise<void>((resolve, reject) => {
      const args = ["-D", "data", "-p", String(port), ...settings.flatMap((setting) => ["-c", setting])];
      const child = spawn(path.join(programs, "postgres"), args, { ...options, stdio: ["ignore", "ignore", "pipe"] });
      const shutDown = () => child.kill("SIGINT");
      process.once("exit", shutDown);
      const closed = once(child, "close").finally(() => process.off("exit", shutDown));
      stop = async () => void (shutDown(), await closed);
      let log = "";
      closed.then(() => reject(new Error(`PostgreSQL did not start:\n${log}`)), reject);
      child.stderr.on("data", function untilReady(chunk) {
        if (!(log += chunk).includes("ready to accept connections")) return;
        child.stderr.off("data", untilReady).resume();
        resolve();
      });
    });

  try {
    writeFileSync(path.join(home, "password"), password);
    if (owner) for (const name of [".", "password"]) chownSync(path.join(home, name), owner.uid, owner.gid);
    const flags = ["--username=postgres", "--auth=password", "--pwfile=password", "--encoding=UTF8", "--no-sync"];
    await promisify(execFile)(path.join(programs, "initdb"), ["-D", "data", ...flags], options);
    await start();
  } catch (error) {
    rmSync(home, { recursive: true, force: true });
    throw error;
  }

  const url = `postgres://postgres:${password}@127.0.0.1:${port}/postgres`;
  const pool = new pg.Pool({ connectionString: url }).on("error", () => undefined);
  return {
    url,
    port,
    password,
    pool,
    /** Puts a file into the data folder, for the next start. */
    put(name: string, content: string) {
      const file = path.join(home, "data", name);
      writeFileSync(file, content, { mode: 0o600 });
      if (owner) chownSync(file, owner.uid, owner.gid);
    },
    query: async (sql: string, values?: unknown[]): Promise<any[]> => (await pool.query(sql, values)).rows,
    stop: () => stop(),
    start,
    async close() {
      await pool.end();
      await stop();
      rmSync(home, { recursive: true, force: true });
    },
  };
}
