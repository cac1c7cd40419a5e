/* What holds for a step of a database, whether it is a patch or a module. */
import type { Hop } from "../../../engine/chain/hop.js";
import type { StoreLayout } from "../../../engine/constraints/layout.js";
import { SchemachainError, type ErrorCode } from "../../../engine/errors/error.js";
import { Records } from "../records/records.js";
import { strayStore } from "../target.js";
import { inMemory, type Content, type Upgrade } from "./content.js";
import { withGeneratedKeys } from "./generators.js";

export function stepError({ leg }: Hop, problem: string, code: ErrorCode = "STEP_FAILED"): SchemachainError {
  return new SchemachainError(code, `${leg.step.file} ${problem}`, { step: leg.step.file });
}

export function assertDeclared(hop: Hop, names: Iterable<string>): void {
  const stray = strayStore(hop.leg.to, [...names]);
  if (stray === undefined) return;
  throw stepError(hop, `leaves the store "${stray}", which ${String(hop.leg.to)} lacks. Remove it, or declare it.`);
}

/** The content of a store that has just been made. */
export function seeded({ chain }: Upgrade, layout: StoreLayout): Content {
  const records = new Records(chain, layout);
  return inMemory(records, withGeneratedKeys(layout.seed ?? [], 0, records));
}
