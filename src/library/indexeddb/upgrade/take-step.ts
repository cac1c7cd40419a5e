/* What the steps of a database's chain do to the contents of its stores. */
import type { Hop } from "../../../engine/chain/hop.js";
import type { Version } from "../../../engine/chain/lineage.js";
import type { DatabaseStepModel, StoreOperation } from "../../../engine/constraints/layout.js";
import { layoutOf } from "../target.js";
import { pinned, type Contents, type Upgrade } from "./content.js";
import { runOnDump } from "./module-step.js";
import { assertDeclared, seeded, stepError } from "./step-rules.js";

/** The contents at the target version. Nothing is written yet. */
export async function takeSteps(upgrade: Upgrade, from: Version, start: Contents): Promise<Contents> {
  let contents = start;
  for (const hop of upgrade.chain.route(from, { direction: "upgrade", to: upgrade.version.label })) {
    const { operations } = hop.leg.step as DatabaseStepModel;
    contents = operations ? rearrange(upgrade, hop, operations, contents) : await runOnDump(upgrade, hop, contents);
  }
  return contents;
}

/** A patch that only adds, removes, moves and copies whole stores. No record is read. */
function rearrange(upgrade: Upgrade, hop: Hop, operations: readonly StoreOperation[], before: Contents): Contents {
  const contents = new Map(before);
  for (const { op, from, to } of operations) {
    const content = contents.get(from);
    if (op !== "copy") contents.delete(from);
    if (!content || to === undefined) continue;
    if (contents.has(to)) throw stepError(hop, `puts "${from}" onto the store "${to}". Remove that one first.`);
    contents.set(to, content);
  }
  assertDeclared(hop, contents.keys());
  return new Map(
    layoutOf(hop.leg.to).stores.map((layout) => {
      const content = contents.get(layout.name);
      return [layout.name, content ? pinned(content, layout) : seeded(upgrade, layout)];
    }),
  );
}
