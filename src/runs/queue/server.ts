import type * as BullMQ from "bullmq";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import { firstContact } from "../../stores/first-contact.js";
import { isNetworkFault } from "../../stores/network.js";
import { loadPeer } from "../../stores/peer.js";
import { sourceOf } from "../../stores/postgres/client.js";
import { succeedsWithin } from "../../system/pause.js";
import type { Packed, Range, RangeResult } from "./protocol.js";

export type Queue<Data, Result = never> = BullMQ.Queue<BullMQ.Job<Packed<Data>, Packed<Result>>>;
export type RangeQueue = Queue<Range, RangeResult>;
export type RangeJob = BullMQ.Job<Packed<Range>, Packed<RangeResult>>;
export type RangeWorker = BullMQ.Worker<Packed<Range>, Packed<RangeResult>>;
export type RangeProcessor = BullMQ.Processor<Packed<Range>, Packed<RangeResult>>;

/** Apart from the tables of any BullMQ that the application runs, which must not be migrated from here. */
const POSTGRES_SCHEMA = "schemachain_queue";
const CONNECT_MS = 10_000;
const RECONNECT_MS = 1000;
const CLOSE_MS = 3000;

/** The Redis or PostgreSQL server behind `--queue`. */
export class QueueServer {
  /** With no password. */
  readonly name: string;
  readonly bullmq: typeof BullMQ;
  private readonly isPostgres: boolean;
  private isMigrated = false;
  private isClosed = false;
  private readonly queues = new Set<BullMQ.Queue>();

  constructor(private readonly url: string) {
    this.isPostgres = /^postgres(?:ql)?:\/\//i.test(url);
    this.name = this.isPostgres ? sourceOf(url) : redisName(url);
    this.bullmq = loadPeer("bullmq", "--queue") as typeof BullMQ;
    if (this.isPostgres) loadPeer("pg", "A queue on PostgreSQL");
    else loadPeer("ioredis", "A queue on Redis");
  }

  /** Its calls reject while the server is away, and work again once it is back. */
  queue<Data, Result = never>(name: string): Promise<Queue<Data, Result>> {
    const advice = (error: unknown): string =>
      /permission denied/.test(messageOf(error))
        ? `The user must be allowed to create and use the schema ${POSTGRES_SCHEMA}.`
        : "Check --queue and its password, and that the server is running.";
    return firstContact({ name: `the queue ${this.name}`, isTransient: isNetworkFault, advice }, async () => {
      const options = { connection: this.connection({ enableOfflineQueue: false }) };
      const queue = new this.bullmq.Queue(`schemachain-${name}`, options, this.backend);
      this.queues.add(queue);
      try {
        // The listener stays: later errors reach the caller through the calls that they break.
        await new Promise((resolve, reject) => void queue.on("error", reject).waitUntilReady().then(resolve, reject));
      } catch (error) {
        this.queues.delete(queue);
        await succeedsWithin(CLOSE_MS, queue.close());
        throw error;
      }
      this.isMigrated = true;
      return queue as unknown as Queue<Data, Result>;
    });
  }

  /** The caller closes it. */
  worker(run: string, processor: RangeProcessor, options: Omit<BullMQ.WorkerOptions, "connection">): RangeWorker {
    const settings = { ...options, connection: this.connection() };
    return new this.bullmq.Worker(`schemachain-${run}`, processor, settings, this.backend);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.queues].map((queue) => succeedsWithin(CLOSE_MS, queue.close())));
  }

  /** BullMQ's types tie a queue to one backend, and nothing here depends on which it is. */
  private get backend(): undefined {
    return (this.isPostgres ? this.bullmq.createPostgresBackend : undefined) as undefined;
  }

  private connection(redis: BullMQ.RedisOptions = {}): BullMQ.ConnectionOptions {
    const retryStrategy = (): number | undefined => (this.isClosed ? undefined : RECONNECT_MS);
    if (!this.isPostgres) return { url: this.url, connectTimeout: CONNECT_MS, retryStrategy, ...redis };
    const postgres: BullMQ.PostgresPoolConfig = {
      connectionString: this.url,
      schema: POSTGRES_SCHEMA,
      migrate: !this.isMigrated,
      max: 2,
      connectionTimeoutMillis: CONNECT_MS,
      keepAlive: true,
      keepAliveInitialDelayMillis: CONNECT_MS,
    };
    return postgres;
  }
}

function redisName(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // A password with a bare "/", "?" or "#" spills into the other parts, so none of them may be shown.
  if (url?.host && /^rediss?:$/.test(url.protocol) && /^\/?\d*$/.test(url.pathname) && !/[?#].*@/.test(text))
    return `${url.protocol}//${url.host}${url.pathname}`;
  throw new SchemachainError(
    "BAD_OPTION",
    "--queue takes redis://user:password@host:port/0, rediss://… or postgres://user:password@host:port/database. " +
      "Percent-encode any of / ? # @ in the password.",
  );
}

/** Says once that the server is away, and once that it is back. */
export class Outage {
  private isAway = false;

  constructor(
    private readonly server: QueueServer,
    private readonly tell: (message: string) => void,
  ) {}

  began(error: unknown): void {
    const reason = messageOf(error).replace(/\.$/, "");
    if (!this.isAway) this.tell(`The queue ${this.server.name} does not answer (${reason}). Waiting for it.`);
    this.isAway = true;
  }

  ended(): void {
    if (this.isAway) this.tell("The queue answers again.");
    this.isAway = false;
  }
}
