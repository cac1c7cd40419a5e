import { existsSync } from "node:fs";
import path from "node:path";
import { SchemachainError } from "../../../engine/errors/error.js";
import { thisProcess } from "../../../system/processes.js";
import type { RunNotices } from "../notices.js";
import { noticeFormatOf, type Markers, type Notice, type Plan } from "../protocol.js";

/** A worker needs its admission only for the moment in which it joins. */
const MOST_ADMITTED = 1000;

/** The coordinator's side of the notices: it keeps the run's notice up, admits workers and passes on their refusals. */
export class Admissions {
  private readonly notice: Notice;
  private readonly refusals = new Set<string>();

  /** @param folders those that workers write to, and so must be shown to share */
  constructor(
    private readonly notices: RunNotices,
    private readonly id: string,
    { run, plan }: { run: string; plan: Plan },
    private readonly folders: Markers,
    private readonly tell: (message: string) => void,
  ) {
    this.notice = { format: noticeFormatOf(plan), run, plan, coordinator: thisProcess, admitted: [] };
  }

  /** Takes the run over from any earlier coordinator. */
  async open(): Promise<void> {
    await this.notices.put(this.id, this.notice);
    await this.notices.clearCalls(this.id);
  }

  /** Throws once another coordinator leads the run. Puts the notice back if the server has lost it. */
  async assertInCharge(): Promise<void> {
    const posted = await this.notices.get(this.id);
    if (posted && posted.coordinator !== thisProcess)
      throw new SchemachainError("CONFLICT", "The same command was started again, and has taken this run over.");
    if (posted?.admitted.join() !== this.notice.admitted.join()) await this.notices.put(this.id, this.notice);
  }

  async answerCalls(): Promise<void> {
    const { admitted } = this.notice;
    const newcomers = new Set<string>();
    for (const call of await this.notices.calls(this.id)) {
      if ("refusal" in call) this.passOn(call.worker, call.refusal);
      else if (!admitted.includes(call.worker) && this.finds(call.markers)) newcomers.add(call.worker);
    }
    if (newcomers.size === 0) return;
    this.notice.admitted = [...admitted, ...newcomers].slice(-MOST_ADMITTED);
    await this.notices.put(this.id, this.notice);
  }

  /** Workers leave a run whose notice is gone. */
  close(): Promise<void> {
    return this.notices.remove(this.id);
  }

  private passOn(worker: string, refusal: string): void {
    const key = `${worker} ${refusal}`;
    if (!this.refusals.has(key)) this.tell(`The worker ${worker} refuses this run. ${refusal}`);
    this.refusals.add(key);
  }

  private finds(markers: Markers): boolean {
    return (["journal", "source"] as const).every((kind) => {
      const [folder, marker] = [this.folders[kind], markers[kind]];
      return folder === undefined || (marker !== undefined && existsSync(path.join(folder, path.basename(marker))));
    });
  }
}
