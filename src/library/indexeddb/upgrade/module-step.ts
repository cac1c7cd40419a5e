/* A step of a database that may do anything, and so runs as it does on a dump. */
import { adjustedStep } from "../../../engine/chain/adjusted-step.js";
import type { Hop } from "../../../engine/chain/hop.js";
import type { LoadedStep } from "../../../engine/chain/model.js";
import { keepingStores } from "../../../engine/constraints/kept-stores.js";
import type { DatabaseStepModel, StoreLayout } from "../../../engine/constraints/layout.js";
import { same } from "../../../engine/constraints/same.js";
import { SchemachainError } from "../../../engine/errors/error.js";
import { suggest } from "../../../engine/errors/suggest.js";
import { formatPointer } from "../../../engine/json/pointer.js";
import { equal, member, setMember, type JsonObject } from "../../../engine/json/value.js";
import { changedHop } from "../records/record-chain.js";
import { Records, type Entry } from "../records/records.js";
import { isPlainObject } from "../records/stamps.js";
import { dumpOf, filledStores, layoutOf } from "../target.js";
import { allCarried, inMemory, pinned, pinOf, wait, type Content, type Contents, type Upgrade } from "./content.js";
import { lastKey, withGeneratedKeys } from "./generators.js";
import { assertDeclared, seeded, stepError } from "./step-rules.js";

/** The content of a store that the step gets to see. */
type Loaded = Content & { source: Entry[] };

const valuesOf = (entries: readonly Entry[]): unknown[] => entries.map(({ value }) => value);

export async function runOnDump(upgrade: Upgrade, hop: Hop, before: Contents): Promise<Contents> {
  const loaded = new Map<string, Loaded>();
  for (const [name, content] of storesToLoad(hop, before)) {
    const source = await allCarried(upgrade, content);
    loaded.set(name, { ...content, source, origin: new Records(upgrade.chain, pinOf(content).layout), later: [] });
  }
  const run = () => new DumpStep(upgrade, hop, before, loaded).run();
  try {
    return await run();
  } catch (error) {
    const isInRecord = error instanceof SchemachainError && /^\/[^/]*\/\d/.test(error.pointer ?? "");
    if (!isInRecord || !upgrade.options.onBadRecord || !(await screen(upgrade, hop, loaded))) throw error;
    return run();
  }
}

/** The stores that a step gets to see: those that it lists, and any that would be lost if it had forgotten them. */
function storesToLoad(hop: Hop, before: Contents): [string, Content][] {
  const listed = (hop.leg.step as DatabaseStepModel).stores;
  const kept = layoutOf(hop.leg.to).stores.map(({ name }) => name);
  if (listed === undefined) return [...before];
  const known = [...new Set([...before.keys(), ...kept])];
  const stranger = [listed].flat().find((name) => !known.includes(name));
  if (stranger !== undefined) {
    throw stepError(hop, `lists "${stranger}" in "stores", which is no store. ${suggest(String(stranger), known)}`);
  }
  return [...before].filter(([name]) => [listed].flat().includes(name) || !kept.includes(name));
}

/** A record whose own step fails takes the whole dump with it. This finds such records, and says if any is set aside. */
async function screen(upgrade: Upgrade, hop: Hop, loaded: Map<string, Loaded>): Promise<boolean> {
  const count = upgrade.rejects.size;
  for (const [name, content] of loaded) {
    const alike = layoutOf(hop.leg.to).stores.filter(({ type }) => type === content.origin.layout.type);
    const next = alike.find((it) => it.name === name) ?? alike[0];
    if (next) content.source = (await allCarried(upgrade, pinned(content, next))).map(({ was }) => was);
  }
  return upgrade.rejects.size > count;
}

class DumpStep {
  private readonly stores: Records[];
  /** The stores that the next version lacks. Nothing tells which of them the step has renamed. */
  private readonly gone: Loaded[];
  /** The stores whose keys are in no record, and whose records the step has left as they were. */
  private readonly untouched = new Set<string>();

  constructor(
    private readonly upgrade: Upgrade,
    private readonly hop: Hop,
    private readonly before: Contents,
    private readonly loaded: ReadonlyMap<string, Loaded>,
  ) {
    const { stores } = layoutOf(hop.leg.to);
    this.stores = stores.map((layout) => new Records(upgrade.chain, layout));
    this.gone = [...loaded].flatMap(([name, content]) => (stores.some((it) => it.name === name) ? [] : content));
  }

  async run(): Promise<Contents> {
    const { upgrade, hop } = this;
    const lastKeys = new Map<Records, number>();
    for (const store of this.stores.filter(({ layout }) => !this.isUnseen(layout)))
      lastKeys.set(store, await lastKey(upgrade, this.generatorsOf(store.layout)));
    const dump = dumpOf(hop.leg.from, new Map([...this.loaded].map(([name, it]) => [name, valuesOf(it.source)])));
    const own = changedHop(upgrade.chain, hop.leg, (step) => this.adjusted(step, lastKeys));
    const result = (await wait(upgrade, own.take(upgrade.chain.hold(dump), {}))).value as JsonObject;
    assertDeclared(hop, filledStores(result));
    const contents = new Map<string, Content>();
    for (const store of this.stores) {
      const { name } = store.layout;
      contents.set(name, await this.contentOf(store, member(result, name) as unknown[] | undefined));
    }
    return contents;
  }

  private isUnseen({ name }: StoreLayout): boolean {
    return this.before.has(name) && !this.loaded.has(name);
  }

  private generatorsOf({ name }: StoreLayout): string[] {
    return this.before.get(name)?.generators ?? this.gone.flatMap((it) => it.generators);
  }

  /** The records that the step was given for this store, if it cannot be expected to keep their keys in them. */
  private keyless({ name, keyPath }: StoreLayout): Loaded | undefined {
    const given = this.loaded.get(name);
    return given?.source.length && (keyPath === null || !equal(given.origin.layout.keyPath, keyPath))
      ? given
      : undefined;
  }

  /** Whether those of these records that have no key may have had one. */
  private mayLoseKeys(store: Records, values: readonly unknown[]): boolean {
    const { layout } = store;
    const given = this.loaded.get(layout.name)?.source.length ?? 0;
    const isStripped = values.length === given && values.every((value) => store.keyOf(value) === undefined);
    if (given > 0 && (isStripped || this.keyless(layout)) && !this.untouched.has(layout.name)) return true;
    const takesOver = layout.keyPath === null || !this.before.has(layout.name);
    return takesOver && this.gone.some(({ origin, source }) => origin.layout.keyPath === null && source.length > 0);
  }

  /** Untouched records leave the result, to be carried with their keys; new ones get theirs before they are validated. */
  private adjusted(step: LoadedStep, lastKeys: ReadonlyMap<Records, number>): LoadedStep {
    const names = this.stores.map(({ layout }) => layout.name);
    const adjusted = adjustedStep(keepingStores(step, names), () => (result) => {
      if (!isPlainObject(result)) return result;
      const dump = { ...result };
      for (const [store, last] of lastKeys) {
        const { layout } = store;
        const values = member(result, layout.name);
        if (!Array.isArray(values)) continue;
        const given = valuesOf(this.keyless(layout)?.source ?? []);
        const isUntouched = given.length > 0 && same(values.slice(0, given.length), given);
        if (isUntouched) this.untouched.add(layout.name);
        const rest: unknown[] = isUntouched ? values.slice(given.length) : values;
        const earlier = this.loaded.get(layout.name)?.origin;
        setMember(
          dump,
          layout.name,
          this.mayLoseKeys(store, rest) ? rest : withGeneratedKeys(rest, last, store, earlier),
        );
      }
      return dump;
    });
    const compared = this.stores.flatMap(({ layout }) => (this.keyless(layout) ? formatPointer([layout.name]) : []));
    return { ...adjusted, consumes: [...step.consumes, ...compared] };
  }

  private async contentOf(store: Records, returned: unknown[] | undefined): Promise<Content> {
    const { upgrade, hop } = this;
    const { layout } = store;
    const { name } = layout;
    if (this.isUnseen(layout)) {
      if (returned?.length) throw stepError(hop, `writes to "${name}". Add that to the "stores" that it exports.`);
      return pinned(this.before.get(name) as Content, layout);
    }
    if (!returned) return seeded(upgrade, layout);
    const given = this.keyless(layout);
    let [added, kept]: [unknown[], Entry[]] = [returned, []];
    if (given && (this.untouched.has(name) || (layout.keyPath === null && returned.length > 0))) {
      kept = await allCarried(upgrade, pinned(given, layout));
      if (!this.untouched.has(name)) {
        // A step may take the records along their own chain itself.
        if (!same(returned.slice(0, kept.length), valuesOf(kept))) throw this.keysLost(name);
        this.untouched.add(name);
        added = returned.slice(kept.length);
      }
    }
    const needsKey = added.some((value) => store.keyOf(value) === undefined);
    const makesNone = layout.keyPath === null && !layout.autoIncrement;
    if (needsKey && (makesNone || this.mayLoseKeys(store, added))) throw this.keysLost(name);
    const keys = kept.map(({ key }) => key);
    return inMemory(store, [...valuesOf(kept), ...added], keys, this.generatorsOf(layout));
  }

  private keysLost(name: string): SchemachainError {
    const advice =
      "Keep each record's key, change records with their own type's step, and rename a store with a patch.";
    return stepError(this.hop, `changes "${name}", whose keys it cannot see or has dropped. ${advice}`, "BAD_KEY");
  }
}
