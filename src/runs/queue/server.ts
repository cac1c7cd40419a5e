import type * as BullMQ from "bullmq";
import { SchemachainError, reasonOf } from "../../engine/errors/error.js";
import { firstContact } from "../../stores/first-contact.js";
import { isNetworkFault } from "../../stores/network.js";
import { loadPeer } from "../../stores/peer.js";
import { succeedsWithin } from "../../system/pause.js";
import { CLOSE_GRACE_MS, unlessStopped } from "../../system/stopping.js";
import type { Backend } from "./backends/backend.js";
import { PostgresBackend } from "./backends/postgres.js";
import { RedisBackend } from "./backends/redis.js";
import type { Packed, Range, RangeResult } from "./protocol.js";

export type Queue<Data, Result = never> = BullMQ.Queue<BullMQ.Job<Packed<Data>, Packed<Result>>>;
export type RangeQueue = Queue<Range, RangeResult>;
export type RangeJob = BullMQ.Job<Packed<Range>, Packed<RangeResult>>;
export type RangeWorker = BullMQ.Worker<Packed<Range>, Packed<RangeResult>>;
type WorkerSettings = Omit<BullMQ.WorkerOptions, "connection">;
type RangeProcessor = BullMQ.Processor<Packed<Range>, Packed<RangeResult>>;

/** The queue's user lacks a right, which no waiting mends. */
export class QueueDenial extends SchemachainError {
  /** The inherited test takes any error of ours. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof Error && Object.getPrototypeOf(value) === QueueDenial.prototype;
  }
}

/** The Redis or PostgreSQL server behind `--queue`. */
export class QueueServer {
  /** With no password. */
  readonly name: string;
  readonly bullmq: typeof BullMQ;
  private readonly backend: Backend;
  private readonly queues = new Set<BullMQ.Queue>();

  /** @param signal ends the wait for a connection */
  constructor(
    url: string,
    private readonly signal?: AbortSignal,
  ) {
    this.backend = /^postgres(?:ql)?:\/\//i.test(url) ? new PostgresBackend(url) : new RedisBackend(url);
    this.name = this.backend.name;
    this.bullmq = loadPeer("bullmq", "--queue") as typeof BullMQ;
  }

  /** Its calls reject while the server is away, and work again once it is back. */
  queue<Data, Result = never>(name: string): Promise<Queue<Data, Result>> {
    const advice = (): string => "Check --queue and its password, and that the server is running.";
    const contact = { name: `the queue ${this.name}`, isTransient: isNetworkFault, advice };
    const opening = firstContact(contact, () => this.explained(this.open(name)));
    return unlessStopped(opening, this.signal) as Promise<unknown> as Promise<Queue<Data, Result>>;
  }

  /** The caller starts and closes it. */
  async worker(run: string, processor: RangeProcessor, settings: WorkerSettings): Promise<RangeWorker> {
    const { name, options, factory } = await this.backend.access(run, "worker");
    return new this.bullmq.Worker(name, processor, { ...settings, ...options, autorun: false }, factory);
  }

  /** Undefined unless the error is that of a missing right. */
  async denial(cause: unknown): Promise<QueueDenial | undefined> {
    if (cause instanceof SchemachainError) return cause instanceof QueueDenial ? cause : undefined;
    const right = await this.backend.missingRight(cause);
    if (right === undefined) return undefined;
    return new QueueDenial("BAD_SOURCE", `The user of the queue ${this.name} lacks a right. ${right}`, { cause });
  }

  /** `work`, with a missing right named. */
  explained<T>(work: Promise<T>): Promise<T> {
    return work.catch(async (error: unknown) => {
      throw (await this.denial(error)) ?? error;
    });
  }

  async close(): Promise<void> {
    await Promise.all([...this.queues].map((queue) => succeedsWithin(CLOSE_GRACE_MS, queue.close())));
    this.backend.close?.();
  }

  private async open(wanted: string): Promise<BullMQ.Queue> {
    const { name, options, factory } = await this.backend.access(wanted, "queue");
    const queue = new this.bullmq.Queue(name, options, factory);
    this.queues.add(queue);
    try {
      // The listener stays: later errors reach the caller through the calls that they break.
      await new Promise((resolve, reject) => void queue.on("error", reject).waitUntilReady().then(resolve, reject));
    } catch (error) {
      this.queues.delete(queue);
      await succeedsWithin(CLOSE_GRACE_MS, queue.close());
      throw error;
    }
    this.backend.opened?.();
    return queue;
  }
}

/** Says once that the server is away, and once that it is back. */
export class Outage {
  private isAway = false;

  constructor(
    private readonly server: QueueServer,
    private readonly tell: (message: string) => void,
  ) {}

  /** Throws where the server is there, and the user lacks a right. */
  async began(error: unknown): Promise<void> {
    const denial = await this.server.denial(error);
    if (denial) throw denial;
    if (!this.isAway) this.tell(`The queue ${this.server.name} does not answer (${reasonOf(error)}). Waiting for it.`);
    this.isAway = true;
  }

  ended(): void {
    if (this.isAway) this.tell("The queue answers again.");
    this.isAway = false;
  }
}
