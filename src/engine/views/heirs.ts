/* Whether the value of a field that is to be retired lives on in a version that stays. */
import type { Chain } from "../chain/chain.js";
import type { HopOptions } from "../chain/hop.js";
import { andThen, orElse } from "../chain/in-turn.js";
import type { Version } from "../chain/lineage.js";
import type { MaybePromise } from "../chain/model.js";
import { formatPointer, valueAt } from "../json/pointer.js";
import { equal, isObject, type JsonObject } from "../json/value.js";
import { differences } from "./merge.js";
import { strip } from "./other-fields.js";
import { routeBetween } from "./replay.js";
import type { Viewed } from "./viewed.js";

export interface HeirOptions extends HopOptions {
  /** Whether the user has said which versions stay, and so accepts what the steps to them drop. */
  chosen: boolean;
}

/** The paths of the values at or below `path` that hold no others. */
export function leavesAt(document: unknown, path: string[]): string[][] {
  const value = valueAt(document, path);
  const keys = isObject(value) || Array.isArray(value) ? Object.keys(value) : [];
  return keys.length === 0 ? [path] : keys.flatMap((key) => leavesAt(document, [...path, key]));
}

/** The paths by their pointer, with `*` for array indices. */
export function byPattern(document: unknown, paths: readonly string[][]): Map<string, string[][]> {
  const groups = new Map<string, string[][]>();
  for (const path of paths) {
    const keys = path.map((key, at) => (Array.isArray(valueAt(document, path.slice(0, at))) ? "*" : key));
    const pattern = formatPointer(keys);
    if (!groups.has(pattern)) groups.set(pattern, []);
    groups.get(pattern)?.push(path);
  }
  return groups;
}

/** What one version that stays has of a retired one. */
export class Heir {
  #forward: MaybePromise<JsonObject | undefined>;
  #back: MaybePromise<JsonObject | undefined>;

  constructor(
    private readonly chain: Chain,
    private readonly viewed: Viewed,
    private readonly retired: Version,
    private readonly version: Version,
    private readonly options: HeirOptions,
  ) {}

  /** Whether the document holds what the steps to here make of each value, or the steps from here make them again. */
  keeps(paths: string[][]): MaybePromise<boolean> {
    const { viewed, retired, version } = this;
    const { value } = viewed;
    const isCarried = andThen((this.#forward ??= this.convert(value, retired, version)), (result) =>
      result
        ? andThen(this.convert(without(viewed.like(value).value, paths), retired, version), (blind) =>
            this.carries(paths, result, blind),
          )
        : false,
    );
    const isRemade = (back: unknown) => paths.every((path) => equal(valueAt(back, path), valueAt(value, path)));
    return andThen(isCarried, (it) => it || andThen((this.#back ??= this.convert(value, version, retired)), isRemade));
  }

  /** @param blind the result for a document without the values; undefined where the steps cannot do without them */
  private carries(paths: string[][], result: JsonObject, blind: JsonObject | undefined): boolean {
    const { viewed, version } = this;
    const [made, held] = [viewed.fields(version, result), viewed.fields(version)];
    const isHeld = (path: string[]): boolean => differences(valueAt(made, path), valueAt(held, path)).length === 0;
    const unlike = (other: JsonObject) => differences(made, other).flatMap((path) => leavesAt(made, path));
    // What comes out otherwise without the values is what the steps make of them.
    const heirs = unlike(blind ?? viewed.fields(this.retired));
    // Of the items of a list, the steps may take only some.
    const isOneEach =
      paths.length === 1 || [...byPattern(made, heirs).values()].some((it) => it.length === paths.length);
    if (heirs.length > 0 && isOneEach && heirs.every(isHeld)) return true;
    // A value that equals its default has no heir. A number or a boolean under another name may equal it by chance.
    const copies = (heirs.length > 0 ? heirs : unlike(viewed.fields(this.retired))).filter(isHeld);
    const isCopied = (path: string[]): boolean => {
      const value = valueAt(viewed.value, path);
      const isSure = heirs.length > 0 || typeof value === "string";
      return copies.some((copy) => (isSure || copy.at(-1) === path.at(-1)) && equal(valueAt(made, copy), value));
    };
    if (paths.every(isCopied)) return true;
    if (!this.options.chosen || heirs.length > 0) return false;
    // The steps have not dropped what they put where the version does not declare it.
    const isAnywhere = (path: string[]): boolean =>
      differences(result, blind ?? result).some((it) =>
        leavesAt(result, it).some((leaf) => equal(valueAt(result, leaf), valueAt(viewed.value, path))),
      );
    return paths.every((path) => valueAt(result, path) === undefined && !isAnywhere(path));
  }

  private convert(document: JsonObject, from: Version, to: Version): MaybePromise<JsonObject | undefined> {
    const { chain, viewed } = this;
    const { about, observer } = this.options;
    return orElse(
      () => {
        const route = routeBetween(chain, from, to);
        const result = chain.follow(route, viewed.forConsumer(from, document), { about, observer, unmarked: true });
        return andThen(result, ({ value }): JsonObject | undefined => viewed.bare(value as JsonObject));
      },
      () => undefined,
    );
  }
}

/**
 * Takes values out of a document. Steps get no made-up values, so a single item of a list gives way to one of the
 * others: the rest then stay where they are.
 */
function without(document: JsonObject, paths: string[][]): JsonObject {
  for (const path of paths.toReversed()) {
    const [list, index] = [valueAt(document, path.slice(0, -1)), Number(path.at(-1))];
    if (!Array.isArray(list)) continue;
    const other = paths.length === 1 ? list.findIndex((it) => !equal(it, list[index])) : -1;
    list.splice(index, 1, ...(other < 0 ? [] : [list[other] as unknown]));
  }
  return strip(document, paths);
}
