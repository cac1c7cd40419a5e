import type * as BullMQ from "bullmq";

export const CONNECT_MS = 10_000;

/** What BullMQ needs to reach one queue. Its types tie a queue to one backend, and nothing here depends on which. */
export interface Access {
  name: string;
  options: Pick<BullMQ.QueueOptions, "connection" | "skipVersionCheck">;
  factory?: undefined;
}

/** What differs between the kinds of server that can hold a queue. */
export interface Backend {
  /** With no password. */
  readonly name: string;
  /** While the server is away, the calls of a `queue` reject, and those of a `worker` wait. */
  access(queue: string, role: "queue" | "worker"): Promise<Access>;
  /** Told that a queue has been opened. */
  opened?(): void;
  /** What to grant, if the error is that the user lacks a right. */
  missingRight(error: unknown): Promise<string | undefined>;
  close?(): void;
}
