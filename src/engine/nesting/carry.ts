import type { Chain } from "../chain/chain.js";
import { inChild, type Handover } from "../chain/children.js";
import type { Held } from "../chain/held.js";
import type { StepObserver } from "../chain/hop.js";
import type { Version } from "../chain/lineage.js";
import { hasMarker, readVersion } from "../chain/marker.js";
import type { Carrier, ChildOptions, LoadedStep, MaybePromise } from "../chain/model.js";
import { SchemachainError } from "../errors/error.js";
import { valueAt } from "../json/pointer.js";
import { setMember, type JsonObject } from "../json/value.js";
import { ChildVersions, holdsAll, unknownVersion, type Original } from "./child-versions.js";
import type { Nesting } from "./nesting.js";
import { Side, type Child } from "./side.js";

/** The step, followed by carrying each embedded document to the version that the new schema names. */
export function withNesting(step: LoadedStep, { before, after }: Nesting): LoadedStep {
  const sides = { before: new Side(before), after: new Side(after) };
  return {
    ...step,
    carrier: (chain, input, handover) =>
      new ChildCarrier(chain, sides, new ChildVersions(chain, sides.before, input, !step.plain), handover),
  };
}

/** Follows the children of one document through one step. */
class ChildCarrier implements Carrier {
  constructor(
    private readonly chain: Chain,
    private readonly sides: { before: Side; after: Side },
    private readonly versions: ChildVersions,
    private readonly handover: Handover,
  ) {}

  carry(result: unknown, output: Held): MaybePromise<Held> {
    const children = this.sides.after.children(this.chain, result);
    const { value } = output;
    let exact = output.exact.length > 0;
    const carryFrom = (start: number): MaybePromise<Held> => {
      for (let index = start, child = children[index]; child; child = children[++index]) {
        const { path, version } = child;
        const place = (held: Held | undefined): void => {
          if (!held) return;
          exact ||= held.exact.length > 0;
          setMember(valueAt(value, path.slice(0, -1)) as JsonObject, path.at(-1) ?? "", held.value);
        };
        const fail = (error: unknown): never => {
          throw inChild(error, version.type.name, path);
        };
        try {
          const carried = this.convert(child);
          if (carried instanceof Promise) return carried.then(place, fail).then(() => carryFrom(index + 1));
          place(carried);
        } catch (error) {
          fail(error);
        }
      }
      return this.chain.adopt({ value, exact });
    };
    return carryFrom(0);
  }

  complete(child: unknown, options: ChildOptions): ChildOptions {
    const { chain, sides } = this;
    const known = this.versions.known(child);
    const type = options.type ?? known?.type.name ?? chain.typeOf(chain.hold(child)).name;
    const from = known?.type.name === type ? known.label : sides.before.only(type);
    return { type, from: options.from ?? from, to: options.to ?? sides.after.only(type) };
  }

  upgraded(child: unknown, from: Version, result: Held, version: Version): void {
    this.versions.upgraded(child, from, result, version);
  }

  private convert(child: Child): MaybePromise<Held | undefined> {
    const to = child.version;
    const held = this.chain.hold(child.value);
    const unmarked = !hasMarker(held.value, to.type);
    const from = unmarked ? this.versions.of(child, held) : readVersion(held.value, to.type);
    if (from === to) return undefined;
    if ("content" in from) return this.confirm(child, from);
    this.handover.children.push(child.value);
    return this.take(held, from, to, unmarked, this.handover.options.observer);
  }

  /** A child that the step has converted by hand must hold what its own steps make of the original, if it has any. */
  private confirm({ value, version: to }: Child, { content, version: from }: Original): MaybePromise<undefined> {
    const compare = (made: Held): undefined => {
      if (!holdsAll(value, made.value)) throw unknownVersion(to);
    };
    try {
      const made = this.take(this.chain.hold(content), from, to, true);
      return made instanceof Promise ? made.then(compare) : compare(made);
    } catch (error) {
      if (error instanceof SchemachainError && error.code === "NO_PATH") return undefined;
      throw error;
    }
  }

  private take(held: Held, from: Version, to: Version, unmarked: boolean, observer?: StepObserver): MaybePromise<Held> {
    const direction = from.ancestors.has(to) ? "downgrade" : "upgrade";
    const { sync } = this.handover.options;
    return this.chain.convert(held, from, { direction, type: to.type.name, to: to.label, sync, observer, unmarked });
  }
}
