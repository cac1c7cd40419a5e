import type { Chain } from "../chain/chain.js";
import type { Handover } from "../chain/children.js";
import type { Held } from "../chain/held.js";
import { andThen } from "../chain/in-turn.js";
import type { Version } from "../chain/lineage.js";
import { hasMarker, readVersion } from "../chain/marker.js";
import type { Carrier, ChildOptions, LoadedStep, MaybePromise } from "../chain/model.js";
import { SchemachainError } from "../errors/error.js";
import { ChildVersions, holdsAll, unknownVersion, type Original } from "./child-versions.js";
import type { Nesting } from "./nesting.js";
import { OwnKind } from "./own-kind.js";
import { convertChild, replaceChildren } from "./replace-children.js";
import { Side, outside, type Child } from "./side.js";

const sidesOf = ({ before, after }: Pick<Nesting, "before" | "after">) => ({
  before: new Side(before),
  after: new Side(after),
});

/** The step, followed by carrying each embedded document to the version that the new schema names. */
export function withNesting(step: LoadedStep, nesting: Nesting): LoadedStep {
  const [sides, own] = [sidesOf(nesting), nesting.own && sidesOf(nesting.own)];
  return {
    ...step,
    carrier(chain, input, handover, link) {
      const versions = new ChildVersions(chain, sides.before, input, !step.plain);
      const ownKind = own && new OwnKind(chain, link, own, input, step.plain === true);
      return new ChildCarrier(chain, sides, versions, ownKind, handover);
    },
  };
}

/** Follows the children of one document through one step. */
class ChildCarrier implements Carrier {
  constructor(
    private readonly chain: Chain,
    private readonly sides: { before: Side; after: Side },
    private readonly versions: ChildVersions,
    private readonly ownKind: OwnKind | undefined,
    private readonly handover: Handover,
  ) {}

  carry(result: unknown, output: Held): MaybePromise<Held> {
    const { chain, handover } = this;
    const stragglers = this.ownKind?.stragglers(result, output) ?? [];
    // A straggler takes its own children along.
    const children = outside(this.sides.after.children(chain, result), stragglers);
    return andThen(
      replaceChildren(chain, output, children, (child) => this.convert(child)),
      (carried) =>
        replaceChildren(chain, carried, stragglers, ({ value, from, version }) => {
          handover.children.push(value);
          return convertChild(chain, chain.hold(value), from, version, handover.options);
        }),
    );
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
    const from = hasMarker(held.value, to.type) ? readVersion(held, to.type) : this.versions.of(child, held);
    if (from === to) return undefined;
    if ("content" in from) return this.confirm(child, from);
    this.handover.children.push(child.value);
    return convertChild(this.chain, held, from, to, this.handover.options);
  }

  /** A child that the step has converted by hand must hold what its own steps make of the original, if it has any. */
  private confirm({ value, version: to }: Child, { content, version: from }: Original): MaybePromise<undefined> {
    const compare = (made: Held): undefined => {
      if (!holdsAll(value, made.value)) throw unknownVersion(to);
    };
    try {
      const made = convertChild(this.chain, this.chain.hold(content), from, to, {
        ...this.handover.options,
        observer: undefined,
      });
      return made instanceof Promise ? made.then(compare) : compare(made);
    } catch (error) {
      if (error instanceof SchemachainError && error.code === "NO_PATH") return undefined;
      throw error;
    }
  }
}
