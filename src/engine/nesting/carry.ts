import type { Chain } from "../chain/chain.js";
import { inChild, type Handover } from "../chain/children.js";
import { isValid, type Held } from "../chain/held.js";
import type { Version } from "../chain/lineage.js";
import { hasMarker, readVersion } from "../chain/marker.js";
import type { Carrier, ChildOptions, LoadedStep, MaybePromise } from "../chain/model.js";
import { formatPointer, valueAt } from "../json/pointer.js";
import { isObject, setMember, type JsonObject } from "../json/value.js";
import { walker } from "../chain/walk.js";
import type { Embedding, Nesting } from "./nesting.js";

interface Child {
  value: JsonObject;
  path: string[];
  /** The version that the schema names for it. */
  version: Version;
}

/** The step, followed by carrying each embedded document to the version that the new schema names. */
export function withNesting(step: LoadedStep, { before, after }: Nesting): LoadedStep {
  const sides = { before: new Side(before), after: new Side(after) };
  return { ...step, carrier: (chain, input, handover) => new ChildCarrier(chain, sides, input, handover) };
}

/** The embedded documents of one schema. */
class Side {
  private readonly walk: (document: unknown) => void;
  private found: [value: JsonObject, path: string[], embedding: Embedding][] = [];

  constructor(private readonly embeddings: Embedding[]) {
    const walks = embeddings.map((embedding) =>
      walker(embedding.places, (value, trail) => {
        if (isObject(value) && trail.length > 0) this.found.push([value, trail.map(String), embedding]);
        return value;
      }),
    );
    this.walk = (document) => walks.forEach((walk) => walk(document, []));
  }

  children(chain: Chain, document: unknown): Child[] {
    this.found = [];
    this.walk(document);
    return this.found.map(([value, path, it]) => ({ value, path, version: chain.type(it.type).version(it.version) }));
  }

  /** The version of a type, where the schema names just one. */
  only(type: string): string | undefined {
    const [first, second] = this.embeddings.filter((it) => it.type === type);
    return second ? undefined : first?.version;
  }
}

/** Follows the children of one document through one step. */
class ChildCarrier implements Carrier {
  private readonly old: Child[];
  /** The input's children, less those that the step has upgraded itself. */
  private readonly untouched: Map<unknown, Version>;
  private readonly upgradedTypes = new Set<string>();
  private byPlace: Map<string, Version> | undefined;

  constructor(
    private readonly chain: Chain,
    private readonly sides: { before: Side; after: Side },
    input: unknown,
    private readonly handover: Handover,
  ) {
    this.old = sides.before.children(chain, input);
    this.untouched = new Map(this.old.map(({ value, version }) => [value, version]));
  }

  carry(result: unknown, output: Held): MaybePromise<Held> {
    const children = this.sides.after.children(this.chain, result);
    const { value } = output;
    let exact = output.exact.length > 0;
    const carryFrom = (start: number): MaybePromise<Held> => {
      for (let index = start, child = children[index]; child; child = children[++index]) {
        const { path, version } = child;
        const place = (held: Held): void => {
          exact ||= held.exact.length > 0;
          setMember(valueAt(value, path.slice(0, -1)) as JsonObject, path.at(-1) ?? "", held.value);
        };
        const fail = (error: unknown): never => {
          throw inChild(error, version.type.name, path);
        };
        try {
          const carried = this.convert(child);
          if (carried instanceof Promise) return carried.then(place, fail).then(() => carryFrom(index + 1));
          if (carried) place(carried);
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
    const known = this.old.find(({ value }) => value === child)?.version;
    const type = options.type ?? known?.type.name ?? chain.typeOf(chain.hold(child)).name;
    this.untouched.delete(child);
    this.upgradedTypes.add(type);
    const from = known?.type.name === type ? known.label : sides.before.only(type);
    return { type, from: options.from ?? from, to: options.to ?? sides.after.only(type) };
  }

  private convert(child: Child): MaybePromise<Held> | undefined {
    const to = child.version;
    const held = this.chain.hold(child.value);
    const unmarked = !hasMarker(held.value, to.type);
    const from = unmarked ? this.versionOfUnmarked(child, held) : readVersion(held.value, to.type);
    if (!from || from === to) return undefined;
    const direction = from.ancestors.has(to) ? "downgrade" : "upgrade";
    const { sync, observer } = this.handover.options;
    this.handover.children.push(child.value);
    return this.chain.convert(held, from, { direction, to: to.label, sync, observer, unmarked });
  }

  private versionOfUnmarked({ value, path, version: to }: Child, held: Held): Version | undefined {
    const { type } = to;
    let from = this.untouched.get(value);
    if (from?.type !== type) {
      if (this.upgradedTypes.has(type.name) && isValid(held, to)) return undefined;
      this.byPlace ??= new Map(this.old.map((it) => [formatPointer(it.path), it.version]));
      from = this.byPlace.get(formatPointer(path));
      if (from?.type !== type) from = type.find(this.sides.before.only(type.name) ?? "");
    }
    return from && isValid(held, from) ? from : undefined;
  }
}
