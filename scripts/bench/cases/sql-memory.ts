import assert from "node:assert/strict";
import type { Bench } from "../bench.js";
import { metered } from "../meter.js";
import { onEachTable } from "../sql/tables.js";
import { order } from "../workload/documents.js";
import { writeRepository } from "../workload/repository.js";

/** The peak memory of a run over a large table and over one with large rows, in place and with the journal on. */
export default async function sqlMemory({ folder, sized }: Bench): Promise<void> {
  const count = sized(1_000_000);
  const repository = writeRepository(folder);
  console.log(`\nPeak memory, ${count} rows in place`);
  await onEachTable(folder, async (table) => {
    await table.fill(count);
    const command = ["upgrade", table.source, "--table", "orders", "--write"];
    assert.equal((await metered(table.name, command, repository)).upgraded, count);
    const large = sized(400);
    await table.fill(100);
    await table.append(large, JSON.stringify({ ...order(0), note: "x".repeat(5_000_000) }));
    for (const [name, args] of [
      ["rehearsal", command.slice(0, -1)],
      ["in place", command],
    ] as const)
      assert.equal((await metered(`  ${large} rows of 5 MB, ${name}`, args, repository)).upgraded, 100 + large);
  });
}
