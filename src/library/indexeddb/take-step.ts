/* What one step of a database's chain does to the contents of its stores. */
import type { Hop } from "../../engine/chain/hop.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { suggest } from "../../engine/errors/suggest.js";
import { member } from "../../engine/json/value.js";
import type { DatabaseStepModel, StoreLayout, StoreOperation } from "../../engine/constraints/layout.js";
import { fingerprint } from "../../engine/constraints/fingerprint.js";
import { allCarried, wait, type Batch, type Content, type Upgrade } from "./content.js";
import { Records } from "./records.js";
import { dumpOf, layoutOf } from "./target.js";

export type Contents = ReadonlyMap<string, Content>;

/** The content of a store that has just been made, or filled by a step. */
export function inMemory({ chain }: Upgrade, layout: StoreLayout, source?: Batch, generators: string[] = []): Content {
  const origin = new Records(chain, layout);
  return { source: source ?? { keys: [], values: layout.seed ?? [] }, origin, later: [], behind: false, generators };
}

function pinned({ chain }: Upgrade, content: Content, layout: StoreLayout): Content {
  return { ...content, later: [...content.later, new Records(chain, layout)] };
}

export async function takeStep(upgrade: Upgrade, hop: Hop, contents: Contents): Promise<Contents> {
  const { operations } = hop.leg.step as DatabaseStepModel;
  return operations ? rearrange(upgrade, hop, operations, contents) : runOnDump(upgrade, hop, contents);
}

function stepError({ leg }: Hop, problem: string, code: "STEP_FAILED" | "BAD_KEY" = "STEP_FAILED"): SchemachainError {
  return new SchemachainError(code, `${leg.step.file} ${problem}`, { step: leg.step.file });
}

function assertDeclared(hop: Hop, names: Iterable<string>): void {
  const { stores } = layoutOf(hop.leg.to);
  const stray = [...names].find((name) => !stores.some((store) => store.name === name));
  if (stray === undefined) return;
  throw stepError(hop, `leaves the store "${stray}", which ${String(hop.leg.to)} lacks. Remove it, or declare it.`);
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
      return [layout.name, content ? pinned(upgrade, content, layout) : inMemory(upgrade, layout)];
    }),
  );
}

/** The stores that a step gets to see: those that it lists, and any that would be lost if it had forgotten them. */
function storesToLoad(hop: Hop, before: Contents): string[] {
  const listed = (hop.leg.step as DatabaseStepModel).stores;
  const kept = layoutOf(hop.leg.to).stores.map(({ name }) => name);
  if (listed === undefined) return [...before.keys()];
  const known = [...new Set([...before.keys(), ...kept])];
  const stranger = [listed].flat().find((name) => !known.includes(name));
  if (stranger !== undefined) {
    throw stepError(hop, `lists "${stranger}" in "stores", which is no store. ${suggest(String(stranger), known)}`);
  }
  return [...before.keys()].filter((name) => [listed].flat().includes(name) || !kept.includes(name));
}

/** Any other step runs as it does on a dump. */
async function runOnDump(upgrade: Upgrade, hop: Hop, before: Contents): Promise<Contents> {
  const { from, to } = hop.leg;
  const { stores } = layoutOf(to);
  const loaded = new Map<string, Batch>();
  for (const name of storesToLoad(hop, before))
    loaded.set(name, await allCarried(upgrade, before.get(name) as Content));
  const dump = dumpOf(from, new Map([...loaded].map(([name, { values }]) => [name, values])));
  const result = (await wait(upgrade, hop.take(upgrade.chain.hold(dump), {}))).value as Record<string, unknown>;
  assertDeclared(
    hop,
    Object.keys(result).filter((name) => Array.isArray(result[name]) && result[name].length > 0),
  );
  const gone = [...before].filter(([name]) => !stores.some((store) => store.name === name));
  const losesKeys = gone.some(([name, { origin }]) => origin.layout.keyPath === null && loaded.get(name)?.keys.length);
  const contents = new Map<string, Content>();
  for (const layout of stores) {
    const { name } = layout;
    const [content, given] = [before.get(name), loaded.get(name)];
    const values = (member(result, name) ?? []) as unknown[];
    if (content && !given) {
      if (values.length > 0) throw stepError(hop, `writes to "${name}". Add that to the "stores" that it exports.`);
      contents.set(name, pinned(upgrade, content, layout));
      continue;
    }
    let keys: unknown[] = [];
    if (layout.keyPath === null && values.length > 0) {
      // A dump does not show such keys, so they can only be given back to records that are just as they were.
      const kept = content && given && (await allCarried(upgrade, pinned(upgrade, content, layout)));
      keys = kept?.keys ?? [];
      const unchanged = fingerprint(values.slice(0, keys.length)) === fingerprint(kept?.values ?? []);
      if (!unchanged || (values.length > keys.length && (losesKeys || !layout.autoIncrement))) {
        const advice = "Change its records with their own type's step, and rename it with a patch.";
        throw stepError(hop, `changes "${name}", whose keys it cannot see: it has no key path. ${advice}`, "BAD_KEY");
      }
    }
    // Nothing tells which store a step has renamed, so each new one starts above all that are gone.
    const generators = content?.generators ?? gone.flatMap(([, it]) => it.generators);
    contents.set(name, inMemory(upgrade, layout, { keys, values }, generators));
  }
  return contents;
}
