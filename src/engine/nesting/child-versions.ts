import type { Chain } from "../chain/chain.js";
import { isValid, type Held } from "../chain/held.js";
import type { Version } from "../chain/lineage.js";
import { hasMarker } from "../chain/marker.js";
import { SchemachainError } from "../errors/error.js";
import { formatPointer } from "../json/pointer.js";
import { equal, isObject, member, stringify } from "../json/value.js";
import type { Child, Side } from "./side.js";

/** A child of the input, with its content from before the step. */
export interface Original extends Child {
  content: unknown;
}

/** One call of `context.upgrade`: what it got, and what it gave. */
interface Upgrade {
  child: unknown;
  from: Version;
  given: unknown;
  content: unknown;
  version: Version;
}

export function holdsAll(value: unknown, part: unknown): boolean {
  if (!isObject(value) || !isObject(part)) return equal(value, part);
  return Object.keys(part).every((key) => holdsAll(member(value, key), part[key]));
}

export function unknownVersion({ type, label }: Version): SchemachainError {
  const message =
    `It has no marker, and nothing tells whether the step has converted it to ${label}. Have the step return what ` +
    `context.upgrade(child, { type: "${type.name}", from }) gives for it, where "from" is the version that it has by then.`;
  return new SchemachainError("NO_VERSION", message);
}

/** Finds things by their JSON content. It indexes them only when asked, which most steps never cause. */
class ByContent<Item> {
  private readonly index = new Map<string, Item[]>();
  private indexed = 0;

  constructor(
    private readonly items: readonly Item[],
    private readonly contentOf: (item: Item) => unknown,
  ) {}

  get(content: unknown): Item[] {
    for (const item of this.items.slice(this.indexed)) this.list(this.contentOf(item)).push(item);
    this.indexed = this.items.length;
    return this.list(content);
  }

  private list(content: unknown): Item[] {
    const text = stringify(content, true);
    if (!this.index.has(text)) this.index.set(text, []);
    return this.index.get(text) as Item[];
  }
}

/** Tells the version of a child that has no marker by where it came from, and never by the schema that it fits. */
export class ChildVersions {
  private readonly originals: Original[];
  private readonly upgrades: Upgrade[] = [];
  private readonly own: Map<unknown, Original>;
  private readonly results = new Map<unknown, Version>();
  private readonly originalsLike: ByContent<Original>;
  private readonly resultsLike = new ByContent(this.upgrades, (it) => it.content);
  private readonly givenLike = new ByContent(this.upgrades, (it) => it.given);
  private byPlace: Map<string, Original> | undefined;

  /** @param mayEdit whether the step may change a child in place */
  constructor(
    private readonly chain: Chain,
    private readonly before: Side,
    input: unknown,
    mayEdit: boolean,
  ) {
    this.originals = before.children(chain, input).map(({ value, path, version }) => {
      const content = mayEdit && !hasMarker(value, version.type) ? chain.hold(value).value : value;
      return { value, path, version, content };
    });
    this.own = new Map(this.originals.map((it) => [it.value, it]));
    this.originalsLike = new ByContent(this.originals, (it) => it.content);
  }

  upgraded(child: unknown, from: Version, { value }: Held, version: Version): void {
    this.results.set(value, version);
    if (hasMarker(child, version.type) && hasMarker(value, version.type)) return;
    this.upgrades.push({
      child,
      from,
      given: this.chain.hold(child).value,
      content: this.chain.hold(value).value,
      version,
    });
  }

  /** The version of what a step hands to `context.upgrade`, which may be the result of an earlier call. */
  known(child: unknown): Version | undefined {
    const version = this.results.get(child) ?? this.own.get(child)?.version;
    if (version || this.upgrades.length === 0 || this.originalsLike.get(child).length > 0) return version;
    return this.resultsLike.get(child)[0]?.version;
  }

  /** The version of a child in the step's result; or its original, where the step seems to have converted it by hand. */
  of(child: Child, held: Held): Version | Original {
    const { value, version: to } = child;
    const result = this.results.get(value);
    if (result?.type === to.type) return result;
    const isKin = (it: { version: Version } | undefined): boolean => it?.version.type === to.type;
    const only = to.type.find(this.before.only(to.type.name) ?? "");
    const own = [this.own.get(value)].find(isKin);
    const original = own ?? [this.at(child.path)].find(isKin);
    const upgrades = this.upgrades.length > 0 && this.upgrades.some(isKin);
    const isUntouched = own && (!upgrades || this.upgradesOf(own).length === 0);
    const copied = isUntouched || (only && !upgrades) ? [] : this.originalsLike.get(value).filter(isKin);
    if (upgrades && !(isUntouched && equal(value, own.content))) {
      const version = this.fromUpgrade(child, original, copied.length > 0);
      if (version) return version;
    }
    const from = (copied.length > 0 && !copied.includes(original as Original) ? copied[0] : original)?.version ?? only;
    const isTraced = !upgrades || isUntouched || copied.length > 0;
    const fitsOld = from !== undefined && isValid(held, from);
    if (from === to || (fitsOld && isTraced)) return from;
    // What fits neither is reported with the document around it.
    if (!isValid(held, to)) return fitsOld ? from : to;
    if (fitsOld) throw unknownVersion(to);
    return this.rebuilt(child, original);
  }

  /** The version of the result of `context.upgrade` that a child is a copy of, or that it adds to in the same place. */
  private fromUpgrade(
    { value, version: to }: Child,
    original: Original | undefined,
    isOld: boolean,
  ): Version | undefined {
    const isKin = ({ version }: Upgrade): boolean => version.type === to.type;
    const here = (original ? this.upgradesOf(original) : []).find(
      (it) =>
        isKin(it) && holdsAll(value, it.content) && (!holdsAll(value, it.given) || holdsAll(it.content, it.given)),
    );
    const alike = this.resultsLike.get(value).filter(isKin);
    if (!here && isOld && alike.some((it) => it.from === it.version || !equal(it.given, it.content)))
      throw unknownVersion(to);
    return (here ?? alike[0])?.version;
  }

  /** A child that fits only the new schema is taken for a new one where no old one can have gone into it unconverted. */
  private rebuilt({ value, version: to }: Child, original: Original | undefined): Version | Original {
    const isOld = ({ version }: Original): boolean => version.type === to.type && version !== to;
    const source = original ?? this.originals.find((it) => isOld(it) && holdsAll(value, it.content));
    if (!source) return to;
    return this.upgradesOf(source).length > 0 && !holdsAll(value, source.content) ? to : source;
  }

  /** The calls that got this child, or its like at its version. */
  private upgradesOf({ value, content, version }: Original): Upgrade[] {
    return this.givenLike.get(content).filter((it) => it.child === value || it.from === version);
  }

  private at(path: string[]): Original | undefined {
    this.byPlace ??= new Map(this.originals.map((it) => [formatPointer(it.path), it]));
    return this.byPlace.get(formatPointer(path));
  }
}
