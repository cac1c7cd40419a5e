import type { ConnectionOptions } from "node:tls";
import type pg from "pg";
import { SchemachainError, reasonOf } from "../../engine/errors/error.js";
import { loadPeer } from "../peer.js";
import { sourceOf, type PostgresClient } from "./client.js";
import { endingOf } from "./ending.js";
import { lacksTls, mayDemandTls, planTls, tlsAdvice, type TlsPlan } from "./tls.js";

/** A pool for a URL. Its first query finds out whether the server wants TLS. */
export class Connection implements PostgresClient {
  private readonly plan: TlsPlan;
  private readonly name: string;
  private pool: pg.Pool;
  private ending: () => Promise<void>;
  private opening: Promise<void> | undefined;

  /** The settings that reach the server, for a library that makes its own pool. */
  static async settingsFor(url: string): Promise<Pick<pg.PoolConfig, "connectionString" | "ssl">> {
    const connection = new Connection(url);
    await connection.opened().finally(() => connection.end());
    return { connectionString: connection.plan.url, ssl: connection.pool.options.ssl };
  }

  constructor(url: string) {
    this.name = sourceOf(url);
    this.plan = planTls(url);
    this.pool = poolOf(this.plan.url, this.plan.first);
    this.ending = endingOf(this.pool);
  }

  async query(query: Parameters<PostgresClient["query"]>[0]): Promise<{ rows: unknown[] }> {
    await this.opened();
    return this.pool.query(query);
  }

  end(): Promise<void> {
    return this.ending();
  }

  private opened(): Promise<void> {
    return (this.opening ??= this.open().catch((cause: unknown) => {
      this.opening = undefined;
      const advice = tlsAdvice(cause, this.plan);
      if (advice === undefined) throw cause;
      const message = `TLS to ${this.name} failed: ${reasonOf(cause)}. ${advice}`;
      throw new SchemachainError("BAD_SOURCE", message, { cause });
    }));
  }

  private async open(): Promise<void> {
    const { url, fallback } = this.plan;
    try {
      (await this.pool.connect()).release();
    } catch (refusal) {
      if (!fallback || !mayDemandTls(refusal)) throw refusal;
      const secure = poolOf(url, fallback());
      try {
        (await secure.connect()).release();
      } catch (error) {
        await secure.end();
        throw lacksTls(error) ? refusal : error;
      }
      await this.pool.end();
      [this.pool, this.ending] = [secure, endingOf(secure)];
    }
  }
}

function poolOf(connectionString: string, ssl: ConnectionOptions | false): pg.Pool {
  const { Pool } = loadPeer("pg", "PostgreSQL") as typeof pg;
  const pool = new Pool({
    connectionString,
    ssl,
    fallback_application_name: "schemachain",
    max: 4,
    connectionTimeoutMillis: 10_000,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    allowExitOnIdle: true,
  });
  // An idle connection that drops is replaced at the next query. Unheard, its error would end the process.
  return pool.on("error", () => undefined);
}
