import assert from "node:assert/strict";
import type { Bench } from "../bench.js";
import { metered } from "../meter.js";
import { onEachTable } from "../sql/tables.js";
import { writeRepository } from "../workload/repository.js";

/** The peak memory of a run over a large table, in place and with the journal on. */
export default async function sqlMemory({ folder, sized }: Bench): Promise<void> {
  const count = sized(1_000_000);
  const repository = writeRepository(folder);
  console.log(`\nPeak memory, ${count} rows in place`);
  await onEachTable(folder, async (table) => {
    await table.fill(count);
    const command = ["upgrade", table.source, "--table", "orders", "--write"];
    assert.equal((await metered(table.name, command, repository)).upgraded, count);
  });
}
