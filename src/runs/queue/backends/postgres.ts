import type * as BullMQ from "bullmq";
import { codeOf, messageOf } from "../../../engine/errors/error.js";
import { loadPeer } from "../../../stores/peer.js";
import { sourceOf } from "../../../stores/postgres/client.js";
import { Connection } from "../../../stores/postgres/connection.js";
import { CONNECT_MS, type Access, type Backend } from "./backend.js";

/** Apart from the tables of any BullMQ that the application runs, which must not be migrated from here. */
const SCHEMA = "schemachain_queue";
const INSUFFICIENT_PRIVILEGE = "42501";

export class PostgresBackend implements Backend {
  readonly name: string;
  private isMigrated = false;
  private settings: BullMQ.PostgresPoolConfig | undefined;

  constructor(private readonly url: string) {
    this.name = sourceOf(url);
  }

  async access(queue: string): Promise<Access> {
    loadPeer("pg", "A queue on PostgreSQL");
    const connection: BullMQ.PostgresPoolConfig = {
      ...(this.settings ??= await Connection.settingsFor(this.url)),
      schema: SCHEMA,
      migrate: !this.isMigrated,
      max: 2,
      connectionTimeoutMillis: CONNECT_MS,
      keepAlive: true,
      keepAliveInitialDelayMillis: CONNECT_MS,
    };
    const factory = (loadPeer("bullmq", "--queue") as typeof BullMQ).createPostgresBackend as unknown as undefined;
    return { name: `schemachain-${queue}`, options: { connection }, factory };
  }

  opened(): void {
    this.isMigrated = true;
  }

  missingRight(error: unknown): Promise<string | undefined> {
    const isDenied = codeOf(error) === INSUFFICIENT_PRIVILEGE || /^permission denied/.test(messageOf(error));
    const advice = `The user must be allowed to create the schema ${SCHEMA}, and to use all that is in it.`;
    return Promise.resolve(isDenied ? `${messageOf(error)}. ${advice}` : undefined);
  }
}
