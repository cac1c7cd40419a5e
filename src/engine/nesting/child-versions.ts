import { isValid, type Held } from "../chain/held.js";
import type { Version } from "../chain/lineage.js";
import { SchemachainError } from "../errors/error.js";
import { equal } from "../json/value.js";
import { holdsAll } from "./by-content.js";
import { filledDefaults } from "./defaults.js";
import type { Original, Originals } from "./originals.js";
import type { Child, Side } from "./side.js";
import type { Upgrades } from "./upgrades.js";

/** The version of a child that is either this old one, or new. It holds only where converting changes no value. */
interface Guess {
  guess: Version;
}

/** The version of a child in a step's result; its original, where the step seems to have converted it by hand; or a guess. */
export type Verdict = Version | Original | Guess;

export function unknownVersion({ type, label }: Version): SchemachainError {
  const message =
    `It has no marker, and nothing tells whether the step has converted it to ${label}. Have the step return what ` +
    `context.upgrade(child, { type: "${type.name}", from }) gives for it, where "from" is the version that it has by then.`;
  return new SchemachainError("NO_VERSION", message);
}

/** Tells the version of a child that has no marker by where it came from, and never by the schema that it fits. */
export class ChildVersions {
  /** @param inner the places of the old schema for the types that also stand inside other children */
  constructor(
    private readonly before: Side,
    private readonly inner: Side | undefined,
    private readonly originals: Originals,
    private readonly upgrades: Upgrades,
    private readonly isPatch: boolean,
  ) {}

  /** The version of what a step hands to `context.upgrade`, which may be the result of an earlier call. */
  known(child: unknown): Version | undefined {
    const { originals, upgrades } = this;
    const version = upgrades.results.get(child) ?? originals.own(child)?.version;
    if (version || upgrades.reached.size === 0 || originals.like(child).length > 0) return version;
    return upgrades.giving(child)[0]?.version;
  }

  /** Refuses to take for `old` an object of unknown origin, where the step may have made it from an earlier result. */
  assertOld(held: Held, old: Version, to: Version): void {
    for (const [version, latest] of this.upgrades.reached) {
      if (version.type !== old.type || version === old || !isValid(held, version)) continue;
      const isAddedTo = holdsAll(held.value, latest.content) && !equal(latest.given, latest.content);
      if ((to.ancestors.has(version) || isAddedTo) && this.originals.like(held.value, old.type).length === 0)
        throw unknownVersion(version);
    }
  }

  /** For a child that the new schema names itself. */
  of(child: Child, held: Held): Verdict {
    const { originals, upgrades } = this;
    const { value, version: to } = child;
    const sure = this.made(child);
    if (sure) return sure;
    const only = to.type.find(this.before.only(to.type.name) ?? "");
    const own = originals.own(value, to.type);
    const original = own ?? originals.at(child);
    const isCalled = upgrades.has(to.type);
    const isInner = this.inner?.has(to.type.name) === true;
    const isUntouched = own !== undefined && (!isCalled || upgrades.of(own).length === 0);
    const isPlain = original && only && !isCalled && !isInner;
    const copied = isUntouched || isPlain ? [] : originals.like(value, to.type);
    if (isCalled && !(isUntouched && equal(value, own.content))) {
      const version = this.fromUpgrade(child, original, copied.length > 0);
      if (version) return version;
    }
    const source = copied.length > 0 && !copied.includes(original as Original) ? copied[0] : original;
    const from = source?.version ?? (this.isPatch ? only : (this.oldFor(to) ?? only));
    const isCopy = copied.length > 0;
    const fitsOld = from !== undefined && isValid(held, from);
    // It may have been taken out of what `context.upgrade` made of another child.
    const mayBePart = isInner && upgrades.results.size > 0 && (!isCopy || upgrades.isPart(value));
    const isSure = isUntouched || (!mayBePart && (isCopy || (!isCalled && (original !== undefined || this.isPatch))));
    if (from === to || (fitsOld && isSure)) return from;
    // What fits neither is reported with the document around it.
    if (!isValid(held, to)) return fitsOld ? from : to;
    if (fitsOld && isCalled) throw unknownVersion(to);
    return fitsOld ? { guess: from } : this.rebuilt(child, original);
  }

  /**
   * For a child of another one, which is at its new version without having been carried: the step may have put an old
   * document into it. Its place tells nothing, since the step has built what is around it.
   *
   * @param isInResult whether `context.upgrade` gave the document around it
   */
  ofInner(child: Child, held: Held, isInResult: boolean): Verdict {
    const { originals, upgrades } = this;
    const { value, version: to } = child;
    const own = originals.own(value, to.type);
    const sure = this.made(child) ?? (own && equal(value, own.content) ? own.version : undefined);
    if (sure) return sure;
    const [placed, copied] = [originals.at(child), originals.like(value, to.type)];
    const upgraded = upgrades.giving(value, to.type)[0]?.version ?? (upgrades.isPart(value) ? to : undefined);
    if (copied.length === 0 ? upgraded : upgraded && isInResult) return upgraded ?? to;
    const from =
      copied.length > 0 && !copied.includes(placed as Original) ? copied[0]?.version : (own ?? placed)?.version;
    if (from && copied.length > 0 && !upgraded) return from;
    const old = from ?? this.oldFor(to);
    if (!old || old === to || (isInResult && !own) || !isValid(held, old)) return to;
    return isValid(held, to) ? { guess: old } : old;
  }

  /** The version of a result of `context.upgrade`, or of a patch's default. */
  private made({ value, version: to }: Child): Version | undefined {
    const result = this.upgrades.results.get(value);
    return result?.type === to.type ? result : filledDefaults.has(value) ? to : undefined;
  }

  private oldFor(to: Version): Version | undefined {
    return this.originals.versions.find((it) => it.type === to.type && it !== to);
  }

  /** The version of the result of `context.upgrade` that a child is a copy of, or that it adds to in the same place. */
  private fromUpgrade(
    { value, version: to }: Child,
    original: Original | undefined,
    isOld: boolean,
  ): Version | undefined {
    const here = (original ? this.upgrades.of(original) : []).find(
      (it) =>
        it.version.type === to.type &&
        holdsAll(value, it.content) &&
        (!holdsAll(value, it.given) || holdsAll(it.content, it.given)),
    );
    const alike = this.upgrades.giving(value, to.type);
    if (!here && isOld && alike.some((it) => it.from === it.version || !equal(it.given, it.content)))
      throw unknownVersion(to);
    return (here ?? alike[0])?.version;
  }

  /** A child that fits only the new schema is taken for a new one where no old one can have gone into it unconverted. */
  private rebuilt({ value, version: to }: Child, original: Original | undefined): Version | Original {
    const isOld = ({ version }: Original): boolean => version.type === to.type && version !== to;
    const source = original ?? this.originals.all.find((it) => isOld(it) && holdsAll(value, it.content));
    return source && mayBeUnconverted(value, source, this.upgrades) ? source : to;
  }
}

/** False where the step has had the original upgraded, and has changed something of it. */
export function mayBeUnconverted(value: unknown, source: Original, upgrades: Upgrades): boolean {
  return upgrades.of(source).length === 0 || holdsAll(value, source.content);
}
