import type { Lineage, Version } from "../chain/lineage.js";
import { joined, labelled } from "../chain/marker.js";
import { toLabel } from "../chain/label.js";
import { SchemachainError } from "../errors/error.js";
import { parsePointer, valueAt } from "../json/pointer.js";
import { preview } from "../json/value.js";
import type { Aliases, MarkerPlan } from "./marker-plan.js";
import { isWithinBounds } from "./releases.js";

/** One place for a marker, with the versions that keep theirs there. */
export class MarkerPlace {
  readonly paths: string[][];
  private readonly formats: [Version, before: string, after: string][];

  constructor(
    private readonly type: Lineage,
    private readonly plan: MarkerPlan,
    readonly pointers: readonly string[],
    readonly versions: readonly Version[],
  ) {
    this.paths = pointers.map(parsePointer);
    this.formats = versions.map((version) => {
      const [, before = "", after = ""] = plan.formats.find(([label]) => label === version.label) ?? [];
      return [version, before, after];
    });
  }

  /** The pointers at which the document has anything. */
  filledIn(document: unknown): string[] {
    return this.pointers.filter((_, index) => valueAt(document, this.paths[index] ?? []) !== undefined);
  }

  writtenIn(document: unknown): string | number | undefined {
    return joined(this.paths.map((path) => valueAt(document, path)));
  }

  /** What stands for the label in a marker, by the first format that fits it. */
  labelIn(written: string | number): string | number | undefined {
    return this.formats.map(([, ...format]) => inside(written, ...format)).findLast((it) => it !== undefined);
  }

  /** The version here that a marker names: by its label, else by a listed alias, else by a range. */
  versionOf(written: string | number): Version | undefined {
    const [pointer] = this.pointers;
    const aliased = (test: (aliases: Aliases, label: string | number | undefined) => boolean): Version[] =>
      this.formats.flatMap(([version, ...format]) =>
        this.plan.aliases.some((it) => it.version === version.label && test(it, inside(written, ...format)))
          ? version
          : [],
      );
    const named = this.formats.flatMap(([version, ...format]) => {
      const label = inside(written, ...format);
      return label !== undefined && labelled(label, this.type, pointer) === version ? version : [];
    });
    let found = named;
    if (found.length === 0) found = aliased(({ values }, label) => [written, label].some((it) => isAmong(it, values)));
    // As a number, the release 1.10 is 1.1.
    if (found.length === 0 && (typeof written === "string" || Number.isInteger(written)))
      found = aliased(({ ranges }, label) => ranges.some((bounds) => isWithinBounds(String(label), bounds)));
    if (found.length < 2) return found[0];
    const message = `The marker ${preview(written)} may mean ${found.join(" or ")}. Mend "aliases" in type.json.`;
    throw new SchemachainError("NO_VERSION", message, { pointer });
  }
}

function inside(written: string | number, before: string, after: string): string | number | undefined {
  if (before === "" && after === "") return written;
  const text = String(written);
  const fits = text.length > before.length + after.length && text.startsWith(before) && text.endsWith(after);
  return fits ? text.slice(before.length, text.length - after.length) : undefined;
}

function isAmong(marker: string | number | undefined, values: readonly string[]): boolean {
  if (typeof marker === "number") return values.some((value) => /^\d+(?:\.\d+)?$/.test(value) && +value === marker);
  return marker !== undefined && values.some((value) => toLabel(value) === toLabel(marker));
}
