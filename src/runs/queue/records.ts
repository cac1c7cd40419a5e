import { pack, unpack } from "./protocol.js";
import type { Queue } from "./server.js";

/** Records by id, kept as the jobs of a queue that nobody consumes. That works the same on every backend. */
export class QueueRecords<Item> {
  constructor(protected readonly queue: Queue<Item>) {}

  async get(id: string): Promise<Item | undefined> {
    const job = await this.queue.getJob(id);
    return job && unpack(job.data);
  }

  async all(): Promise<Map<string, Item>> {
    const jobs = await this.queue.getWaiting();
    return new Map(jobs.map(({ id = "", data }) => [id, unpack(data)]));
  }

  async put(id: string, item: Item): Promise<void> {
    // Adding changes nothing where the id is taken.
    const job = await this.queue.add("record", pack(item), { jobId: id });
    await job.updateData(pack(item));
  }

  async remove(id: string): Promise<void> {
    await this.queue.remove(id);
  }
}
