import assert from "node:assert/strict";
import { bin, compare, node, type Bench } from "../bench.js";
import { onEachTable } from "../sql/tables.js";
import { writeRepository } from "../workload/repository.js";

/** A table upgraded in place with the journal on, against a loop that updates row by row. */
export default async function sql({ folder, sized, rounds }: Bench): Promise<void> {
  const count = sized(200_000);
  const repository = writeRepository(folder);
  await onEachTable(folder, async (table) => {
    let agreed: string | undefined;
    const before = () => table.fill(count);
    const check = async (): Promise<void> => {
      const digest = await table.digest();
      assert.equal(digest, (agreed ??= digest), "The contenders left different documents.");
    };
    const upgrade = () => node([bin, "upgrade", table.source, "--table", "orders", "--write"], repository);
    await compare(`${table.name}, ${count} rows in place`, rounds, [
      { name: "schemachain", before, run: upgrade, check },
      { name: "select, then update row by row", before, run: () => table.upgradeRowByRow(), check },
    ]);
  });
}
