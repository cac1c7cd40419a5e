import { realpathSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { SchemachainError } from "../../engine/errors/error.js";
import { filesOpenForWriting } from "../../system/processes.js";

let writers: { at: number; open: Map<string, string> } | undefined;

/** A process that keeps the file open would go on writing to the old one, where nobody would ever look. */
export async function refuseIfHeldOpen(file: string): Promise<void> {
  const real = realpathSync(file);
  for (let look = 0; ; look++) {
    if (look > 0 || !writers || Date.now() - writers.at > 1000)
      writers = { at: Date.now(), open: filesOpenForWriting() };
    const writer = writers.open.get(real);
    if (writer === undefined) return;
    if (look === 8) {
      const advice = "Have it close or rotate the file, and try again.";
      throw new SchemachainError(
        "CONFLICT",
        `Process ${writer} holds the file open for writing, and would lose what it adds later. ${advice}`,
      );
    }
    await sleep(25);
  }
}
