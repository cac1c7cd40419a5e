import type * as pg from "pg";
import { SchemachainError, codeOf, messageOf } from "../../engine/errors/error.js";
import { isNetworkFault } from "../network.js";

/** The part of pg's `Pool` that the store uses. */
export interface PostgresClient {
  query(query: { text: string; values: unknown[]; rowMode: "array" }): Promise<{ rows: unknown[] }>;
}

export async function select<Row extends unknown[]>(
  client: PostgresClient,
  text: string,
  ...values: unknown[]
): Promise<Row[]> {
  return (await client.query({ text, values, rowMode: "array" })).rows as Row[];
}

/** The URL of a client's database, with no password. */
export function sourceOf(client: PostgresClient | string): string {
  if (typeof client === "string") return withoutPasswords(client);
  const settings = ("options" in client ? client.options : client) as pg.PoolConfig;
  if (settings.connectionString) return withoutPasswords(settings.connectionString);
  const { env } = process;
  const { host = env.PGHOST ?? "", port = env.PGPORT, user = env.PGUSER, database = env.PGDATABASE ?? "" } = settings;
  const login = user ? `${encodeURIComponent(user)}@` : "";
  const server = host.includes(":") ? `[${host}]` : encodeURIComponent(host || "localhost");
  return `postgres://${login}${server}${port ? `:${port}` : ""}/${encodeURIComponent(database)}`;
}

/** By hand, because `URL` refuses `postgres://user@/db?host=/socket`, which pg and libpq accept. */
const URL_PARTS = /^postgres(?:ql)?:\/\/(?:([^:/?#]*)(?::[^/?#]*)?@)?([^/?#@]*)(\/[^?#@]*)?(?:\?([^#]*))?$/i;
const SERVER = /^(\[[^\]]*\]|[^:]*)(:\d*)?$/;

function withoutPasswords(url: string): string {
  const [whole, user, server = "", database = "", query = ""] = URL_PARTS.exec(url) ?? [];
  const parameters = query.split("&").filter((it) => it !== "" && !isSecret(it));
  // A password with a bare "/", "?" or "#" spills into the other parts, so none of them may be shown.
  if (!whole || !SERVER.test(server) || parameters.some((it) => /^[^=]*@/.test(it))) {
    throw new SchemachainError(
      "BAD_SOURCE",
      "The PostgreSQL URL is not of the form postgres://user:password@host:port/database. " +
        "Percent-encode any of / ? # @ in its parts, or give the password in PGPASSWORD.",
    );
  }
  return `postgres://${user ? `${user}@` : ""}${server}${database}${parameters.length > 0 ? "?" : ""}${parameters.join("&")}`;
}

function isSecret(parameter: string): boolean {
  return [...new URLSearchParams(parameter).keys()].some((name) => /password|passphrase|secret|token|pwd/i.test(name));
}

/** A lost connection, a server that is stopping, starting or full, a deadlock, and timeouts. */
const PASSING_STATE = /^(08...|40...|53300|55P03|57014|57P0[1235])$/;

/** pg gives these no code. */
const LOST_CONNECTION = /^(Connection terminated|timeout exceeded when trying to connect|timeout expired|Query read)/;

export function isTransient(error: unknown): boolean {
  if (isNetworkFault(error)) return true;
  const code = codeOf(error);
  // The file of a Unix socket is gone while the server restarts.
  if (code === "ENOENT") return (error as NodeJS.ErrnoException).syscall === "connect";
  return code === undefined ? LOST_CONNECTION.test(messageOf(error)) : PASSING_STATE.test(code);
}

/** The statement was cancelled, as by `statement_timeout`, and nothing of it was kept. */
export function isTimeout(error: unknown): boolean {
  return codeOf(error) === "57014";
}

/** Faults of the session, the server or the statement. Any other state may come from a trigger, which picks its own. */
const NOT_ABOUT_A_ROW = /^(08|25|28|3D|3F|40|42P01|42703|53|55P03|57|58|XX)/;

export function isRefusal(error: unknown): boolean {
  if (error instanceof SchemachainError) return true;
  return error instanceof Error && "severity" in error && !NOT_ABOUT_A_ROW.test(codeOf(error) ?? "XX");
}
