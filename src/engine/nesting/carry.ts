import type { Chain } from "../chain/chain.js";
import type { Handover } from "../chain/children.js";
import { isValid, type Held } from "../chain/held.js";
import { andThen, orElse } from "../chain/in-turn.js";
import type { Version } from "../chain/lineage.js";
import { hasMarker, readVersion } from "../chain/marker.js";
import type { Carrier, ChildOptions, LoadedStep, MaybePromise } from "../chain/model.js";
import type { Walker } from "../chain/walk.js";
import { SchemachainError } from "../errors/error.js";
import { formatPointer } from "../json/pointer.js";
import { equal } from "../json/value.js";
import { holdsAll } from "./by-content.js";
import { ChildVersions, mayBeUnconverted, unknownVersion, type Verdict } from "./child-versions.js";
import { watchDefaults } from "./defaults.js";
import type { Embeddings, Nesting } from "./nesting.js";
import { Originals, type Original } from "./originals.js";
import { OwnKind } from "./own-kind.js";
import { convertChild, replaceChildren } from "./replace-children.js";
import { Side, besides, outside, type Child } from "./side.js";
import { Upgrades } from "./upgrades.js";

type Sides = Record<keyof Embeddings, Side>;
type Plan = Sides & { inner?: Sides; unsure?: Sides };

/** What has become of a child: carried along its chain, held against its original, given by `context.upgrade`, or none. */
type Fate = "carried" | "confirmed" | "upgraded" | undefined;

/** The step, followed by carrying each embedded document to the version that the new schema names. */
export function withNesting(step: LoadedStep, nesting: Nesting, branchWalker?: Walker): LoadedStep {
  const sidesOf = ({ before, after }: Embeddings): Sides => ({
    before: new Side(before, branchWalker),
    after: new Side(after, branchWalker),
  });
  const [own, inner, unsure] = [nesting.own, nesting.inner, nesting.unsure].map((it) => it && sidesOf(it));
  const plan = { ...sidesOf(nesting), inner, unsure };
  const isPatch = step.isPatch === true;
  if (isPatch) watchDefaults();
  return {
    ...step,
    carrier(chain, input, handover, link) {
      const ownKind = own && new OwnKind(chain, link, own, input, isPatch);
      return new ChildCarrier(chain, plan, input, isPatch, ownKind, handover);
    },
  };
}

/** Follows the children of one document through one step. */
class ChildCarrier implements Carrier {
  private readonly upgrades: Upgrades;
  private readonly originals: Originals;
  private readonly versions: ChildVersions;
  /** The objects that stand in a union, and fit the version that is one of its branches. */
  private readonly unsure: Originals | undefined;
  private readonly fates = new Map<string, Fate>();

  constructor(
    private readonly chain: Chain,
    private readonly plan: Plan,
    input: unknown,
    private readonly isPatch: boolean,
    private readonly ownKind: OwnKind | undefined,
    private readonly handover: Handover,
  ) {
    const direct = plan.before.children(chain, input, true);
    const all = plan.inner ? [...direct, ...besides(plan.inner.before.children(chain, input), direct)] : direct;
    this.upgrades = new Upgrades(chain, plan.inner !== undefined);
    this.originals = new Originals(chain, all, !isPatch);
    this.versions = new ChildVersions(plan.before, plan.inner?.before, this.originals, this.upgrades, isPatch);
    const unsure = isPatch
      ? undefined
      : plan.unsure?.before.children(chain, input, true).filter((it) => isValid(chain.hold(it.value), it.version));
    this.unsure = unsure && new Originals(chain, besides(unsure, plan.before.children(chain, input)), true);
  }

  carry(result: unknown, output: Held): MaybePromise<Held> {
    const { chain, plan, handover } = this;
    const stragglers = this.ownKind?.stragglers(result, output) ?? [];
    // A straggler takes its own children along.
    const childrenAt = (side?: Side, inBranches?: boolean): Child[] =>
      outside(side?.children(chain, result, inBranches) ?? [], stragglers);
    const direct = childrenAt(plan.after, this.isPatch);
    const inner = besides(childrenAt(plan.inner?.after), direct).sort((a, b) => a.path.length - b.path.length);
    const inUnions = this.unsure ? besides(childrenAt(plan.unsure?.after, true), direct) : [];
    const told = inUnions.length > 0 ? besides(childrenAt(plan.after, true), direct) : [];
    const left = told.filter((it) => this.isLeft(it));
    const passes: [Child[], (child: Child) => MaybePromise<Held | undefined>][] = [
      [direct, (child) => this.convert(child, (held) => this.versions.of(child, held))],
      [inner, (child) => this.convertInner(child)],
      [left, (child) => this.convertLeft(child)],
      [besides(inUnions, left), (child) => this.confirmUnsure(child)],
    ];
    const carried = passes.reduce<MaybePromise<Held>>(
      (before, [children, work]) =>
        children.length === 0 ? before : andThen(before, (it) => replaceChildren(chain, it, children, work)),
      output,
    );
    return andThen(carried, (it) =>
      replaceChildren(chain, it, stragglers, ({ value, from, version }) => {
        handover.children.push(value);
        return convertChild(chain, chain.hold(value), from, version, handover.options);
      }),
    );
  }

  complete(child: unknown, options: ChildOptions): ChildOptions {
    const { chain, plan } = this;
    const known = this.versions.known(child);
    const type = options.type ?? known?.type.name ?? chain.typeOf(chain.hold(child)).name;
    const to = options.to ?? plan.after.only(type);
    const told = options.from ?? (known?.type.name === type ? known.label : undefined);
    const from = told ?? plan.before.only(type);
    const lineage = chain.type(type);
    if (told === undefined && from !== undefined && this.upgrades.has(lineage) && !hasMarker(child, lineage))
      this.versions.assertOld(chain.hold(child), lineage.version(from), chain.target(lineage, to));
    return { type, from, to };
  }

  upgraded(child: unknown, from: Version, result: Held, version: Version): void {
    this.upgrades.add(child, from, result.value, version);
  }

  private convert(child: Child, judge: (held: Held) => Verdict): MaybePromise<Held | undefined> {
    const { chain, handover } = this;
    const { value, version: to } = child;
    const held = chain.hold(value);
    const from = hasMarker(held.value, to.type) ? readVersion(held, to.type) : judge(held);
    if (this.plan.inner) this.fates.set(formatPointer(child.path), this.fateOf(child, from));
    if (from === to) return undefined;
    if ("content" in from) return this.confirm(child, from);
    handover.children.push(value);
    if (!("guess" in from)) return convertChild(chain, held, from, to, handover.options);
    return andThen(convertChild(chain, held, from.guess, to, handover.options), (made) => {
      if (!holdsAll(made.value, value)) throw unknownVersion(to);
      return made;
    });
  }

  private fateOf({ value, version }: Child, from: Verdict): Fate {
    if (from !== version) return "content" in from ? "confirmed" : "carried";
    return this.upgrades.results.has(value) || this.upgrades.giving(value).length > 0 ? "upgraded" : undefined;
  }

  private convertInner(child: Child): MaybePromise<Held | undefined> {
    const { value, path, version } = child;
    const fate = path.map((_, end) => this.fates.get(formatPointer(path.slice(0, end)))).findLast(Boolean);
    if (fate === "confirmed") return undefined;
    if (fate !== "carried")
      return this.convert(child, (held) => this.versions.ofInner(child, held, fate === "upgraded"));
    // The chain of the document around it has taken it for one of that document's old version.
    const isNew = (): boolean =>
      this.upgrades.results.has(value) ||
      (this.upgrades.giving(value, version.type).length > 0 && this.originals.like(value, version.type).length === 0);
    const isOld = this.plan.inner?.before.has(version.type.name, version.label);
    if (!isOld && !hasMarker(value, version.type) && this.upgrades.has(version.type) && isNew()) throw twice();
    return undefined;
  }

  /** Whether a module has left a child in a union to the chain. One that it has changed, it may have converted by hand. */
  private isLeft(child: Child): boolean {
    const { value, version } = child;
    const original = this.originals.own(value, version.type) ?? this.originals.at(child);
    return hasMarker(value, version.type) || equal(value, original?.content);
  }

  /** Where a child without a marker has no route, a module may leave it as it is, if that fits. */
  private convertLeft(child: Child): MaybePromise<Held | undefined> {
    return orElse(
      () => this.convert(child, (held) => this.versions.of(child, held)),
      (error) => {
        if (error.code !== "NO_PATH" || hasMarker(child.value, child.version.type)) throw error;
        return undefined;
      },
    );
  }

  /** The chain does not carry what may or may not be a child. It only makes sure that the step has. */
  private confirmUnsure(child: Child): MaybePromise<undefined> {
    const { chain, unsure, upgrades } = this;
    const { value, version: to } = child;
    if (!unsure || hasMarker(value, to.type) || upgrades.results.has(value)) return undefined;
    const own = unsure.own(value, to.type);
    if (!own && upgrades.giving(value, to.type).length > 0) return undefined;
    const source = own ?? unsure.like(value, to.type)[0] ?? unsure.at(child);
    if (!source || !mayBeUnconverted(value, source, upgrades)) return undefined;
    return [source.version, to].some((it) => isValid(chain.hold(value), it)) ? this.confirm(child, source) : undefined;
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

function twice(): SchemachainError {
  const message =
    "The step has upgraded it, and has put it into a document that is still to be carried, which would convert it " +
    "again. Have the step pass that document to context.upgrade instead.";
  return new SchemachainError("NO_VERSION", message);
}
