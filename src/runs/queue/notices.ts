import type { Call, Notice } from "./protocol.js";
import type { QueueServer } from "./server.js";
import { QueueRecords } from "./records.js";

/** Workers repeat a call until it is answered, so only the latest are kept. */
const KEPT_CALLS = 100;

/** The notices of the runs that want workers, and the workers' calls in return. */
export class RunNotices extends QueueRecords<Notice> {
  static async open(server: QueueServer): Promise<RunNotices> {
    return new RunNotices(await server.queue<Notice>("runs"));
  }

  async call(id: string, call: Call): Promise<void> {
    await this.queue.addJobLog(id, JSON.stringify(call), KEPT_CALLS);
  }

  async calls(id: string): Promise<Call[]> {
    const { logs } = await this.queue.getJobLogs(id);
    return logs.map((line) => JSON.parse(line) as Call);
  }

  async clearCalls(id: string): Promise<void> {
    await (await this.queue.getJob(id))?.clearLogs();
  }
}
