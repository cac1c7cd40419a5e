import { equal, stringify } from "../../engine/json/value.js";
import { ASSERTIONS } from "../linking/keywords.js";
import type { Schema, SchemaObject } from "../linking/linked.js";
import { alternatives } from "../reading/alternatives.js";
import type { Kind } from "../reading/json-types.js";
import { isPart, namedIn } from "../reading/part.js";
import { keysIn, Reading } from "../reading/reading.js";

const KINDS: Kind[] = ["string", "number", "boolean", "null", "object", "array"];

/** What one version allows at one place in a document: whatever fits one of the readings. */
export class Slot {
  #alternatives?: Reading[];
  #names?: string[];

  constructor(readonly readings: readonly Reading[]) {}

  /** The readings, with their unions multiplied out. */
  get alternatives(): Reading[] {
    return (this.#alternatives ??= this.readings.flatMap((reading) => alternatives(reading, () => false)));
  }

  /** The alternatives that allow values of a kind. */
  of(kind: Kind): Reading[] {
    return this.alternatives.filter((it) => it.kinds?.includes(kind) ?? true);
  }

  get kinds(): Kind[] {
    return KINDS.filter((kind) => this.of(kind).length > 0);
  }

  /** The values that some alternative lists. */
  get values(): unknown[] {
    return distinct(this.alternatives.flatMap((it) => it.values ?? []));
  }

  /** All that may apply to an object here. */
  get objectParts(): SchemaObject[] {
    return [...new Set(this.of("object").flatMap(mayApply))];
  }

  /** The properties that some object declares or requires, and may have. */
  get names(): string[] {
    const namesIn = (object: Reading): string[] =>
      [...keysIn(mayApply(object), "properties"), ...object.required].filter((name) => !object.property(name).isEmpty);
    return (this.#names ??= [...new Set(this.of("object").flatMap(namesIn))]);
  }

  get patterns(): string[] {
    return keysIn(this.objectParts, "patternProperties");
  }

  get isClosed(): boolean {
    return this.of("object").every(isClosed);
  }

  /** Whether every object has the property. */
  requires(name: string): boolean {
    return this.of("object").length > 0 && this.of("object").every((it) => it.required.includes(name));
  }

  /** Whether some object may have a property that is not among `names`. */
  admits(name: string): boolean {
    return this.of("object").some(
      (it) => !it.property(name).isEmpty && !it.all("unevaluatedProperties").includes(false),
    );
  }

  /** @param declaredOnly leaves out the objects that allow the property only because they are open */
  property(name: string, declaredOnly = false): Slot {
    const readings = this.of("object").flatMap((object) => {
      const always = object.property(name);
      const conditional = mayApply(object)
        .filter((part) => !object.parts.includes(part))
        .flatMap<Schema>((part) => namedIn(part, name) ?? [])
        .map((schema) => new Reading(object.root, [...always.written, schema]));
      const isLeftOut = declaredOnly && !object.names.includes(name) && !object.required.includes(name);
      return isLeftOut ? conditional : [always, ...conditional];
    });
    return new Slot(readings.filter((it) => !it.isEmpty));
  }

  /** The values of a map: those under a pattern, or else those under no name and no pattern. */
  entries(pattern?: string): Slot {
    const pick = (part: SchemaObject) =>
      (pattern === undefined ? undefined : part.patternProperties?.[pattern]) ?? part.additionalProperties;
    return new Slot(this.of("object").map((it) => it.below(pick)));
  }

  item(index: number): Slot {
    const longEnough = this.of("array").filter((it) => it.atMost("maxItems") > index);
    return new Slot(longEnough.map((it) => it.item(index)));
  }

  /** What is said of this very place. That of a definition speaks of all its uses, and tells none apart. */
  get description(): string | undefined {
    const texts = this.readings.flatMap(({ written }) => written.filter(isPart).map((it) => it.description));
    return texts.find((text) => typeof text === "string" && text.trim() !== "");
  }

  /** Undefined also where the readings disagree. */
  get default(): unknown {
    const [first, ...others] = this.readings.map((it) => it.nearestFirst.find((part) => "default" in part)?.default);
    return others.every((it) => equal(it, first)) ? first : undefined;
  }
}

/** The parts of an alternative, and those of the forks that it leaves open. */
function mayApply(value: Reading): SchemaObject[] {
  return value.possible((fork) => (value.settled.has(fork) ? [] : fork.branches));
}

function isClosed(object: Reading): boolean {
  return [...object.all("additionalProperties"), ...object.all("unevaluatedProperties")].includes(false);
}

/** What an alternative demands of a value without looking into it, as a schema. */
export function assertionsOf({ parts }: Reading): SchemaObject {
  const own = parts.map((part) => Object.fromEntries(Object.entries(part).filter(([it]) => ASSERTIONS.has(it))));
  return { allOf: [{}, ...own] };
}

export function distinct<T>(values: readonly T[]): T[] {
  return [...new Map(values.map((value) => [stringify(value, true), value])).values()];
}
