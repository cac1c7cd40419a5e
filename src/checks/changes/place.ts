import { formatPointer, parsePointer } from "../../engine/json/pointer.js";
import { equal, isObject, member, type JsonObject } from "../../engine/json/value.js";
import { numbersOf } from "../../schemas/generated-documents/numbers.js";
import { stringsOf } from "../../schemas/generated-documents/strings.js";
import { ANNOTATIONS } from "../../schemas/linking/keywords.js";
import type { Schema, SchemaObject } from "../../schemas/linking/linked.js";
import { alternatives } from "../../schemas/reading/alternatives.js";
import { unionBranches } from "../../schemas/reading/forks.js";
import { allows, typeOf } from "../../schemas/reading/json-types.js";
import { isPart, itemIn, mapValues, matchedIn, namedIn } from "../../schemas/reading/part.js";
import { Reading, keysIn } from "../../schemas/reading/reading.js";
import { numbering } from "../../schemas/reading/walks.js";

/** An object that has more undeclared names than this is a map, whatever its schema says. */
const MOST_UNDECLARED = 100;
/** Objects of which the schema says nothing are maps too, once they have had so many names in all. */
const MOST_FREE = 300;

/** The last key of the place that holds the keys of a map. */
export const KEY = "#";

/** The places of one version's documents. */
export class Places {
  readonly top: Place;
  readonly byPointer = new Map<string, Place>();
  readonly id = numbering();
  freeNames = 0;

  /**
   * @param isBookkeeping whether a path leads to the runner's own records
   * @param embedded the schemas of documents that go along their own chains, each with the name of its type
   */
  constructor(
    readonly root: SchemaObject,
    readonly isBookkeeping: (path: readonly string[]) => boolean,
    readonly embedded: ReadonlyMap<Schema, string>,
  ) {
    this.top = new Place(this, [root], []);
  }

  /** The place of a pointer into some document. */
  at(pointer: string): Place {
    const isList = ({ parts }: Place): boolean =>
      parts.some((it) => it.items ?? it.prefixItems ?? it.type?.includes("array"));
    const into = (place: Place, key: string): Place =>
      key === "*" || (/^\d+$/.test(key) && isList(place))
        ? place.item(Number(key.replace("*", "Infinity")))
        : place.member(key);
    return parsePointer(pointer).reduce(into, this.top);
  }
}

/**
 * All values that stand in the same place, in whichever item, entry of a map, branch of a union or level of a
 * recursion.
 */
export class Place {
  readonly pointer: string;
  /** All that may apply here. */
  readonly parts: SchemaObject[];
  /** The properties that any of the parts declares. */
  readonly names: ReadonlySet<string>;
  readonly isBookkeeping: boolean;
  /** The type of the document that stands here, if its own steps convert it. */
  readonly embeds: string | undefined;
  private readonly identity: string;
  private readonly tupleLength: number;
  private readonly children = new Map<string, Place>();
  private readonly namesByTags = new Map<string, ReadonlySet<string>>();
  private readings: Reading[] | undefined;
  private tags: string[] | undefined;
  private defined: string | undefined;
  private choices: { listed: unknown[] | undefined } | undefined;
  private undeclared = 0;

  /** @param written the schemas that are given for it, of which any may be the one that applies */
  constructor(
    private readonly all: Places,
    readonly written: readonly Schema[],
    readonly path: readonly string[],
    readonly parent?: Place,
  ) {
    const reading = new Reading(all.root, written);
    this.pointer = formatPointer(path);
    this.parts = reading.possible();
    this.names = new Set(keysIn(this.parts, "properties"));
    this.isBookkeeping = all.isBookkeeping(path);
    this.embeds = this.parts.map((part) => all.embedded.get(part)).find(Boolean);
    this.identity = written.filter(isPart).map(all.id).join();
    this.tupleLength = Math.max(0, ...this.parts.map((part) => part.prefixItems?.length ?? 0));
    all.byPointer.set(this.pointer, this);
  }

  /** Whether it stands for any item or entry. */
  get isRepeated(): boolean {
    return this.path.at(-1) === "*";
  }

  /** The property's name, or that of the list or map around it. */
  get name(): string {
    return this.path.findLast((key) => key !== "*" && key !== KEY) ?? "";
  }

  /** Equal for places that one definition describes. */
  get definition(): string {
    if (this.defined !== undefined) return this.defined;
    const says = (part: SchemaObject): boolean =>
      Object.keys(part).some((keyword) => keyword !== "$ref" && keyword !== "allOf" && !ANNOTATIONS.has(keyword));
    return (this.defined = this.parts.filter(says).map(this.all.id).join() || this.pointer);
  }

  /** Equal for the same property of one definition, wherever that is used. */
  get property(): string {
    return `${this.parent?.definition ?? ""} ${this.path.at(-1) ?? ""}`;
  }

  /** Whether it is what `outer` is, further down in a recursion. */
  recursFrom(outer: Place): boolean {
    const { parent } = this;
    if (!parent || !outer.parent || this.path.at(-1) !== outer.path.at(-1) || this === outer) return false;
    const isInside =
      parent.pointer.startsWith(`${outer.parent.pointer}/`) && parent.definition === outer.parent.definition;
    return isInside || parent.recursFrom(outer.parent);
  }

  /** The values that it may have, where the schema lists them all. */
  get listed(): unknown[] | undefined {
    if (this.choices) return this.choices.listed;
    const lists = this.alternatives.map(({ values, types }) => {
      const isFew = types?.every((type) => type === "boolean" || type === "null");
      return values ?? (isFew ? types?.flatMap((type) => (type === "null" ? [null] : [false, true])) : undefined);
    });
    this.choices = { listed: lists.length > 0 && !lists.includes(undefined) ? [...new Set(lists.flat())] : undefined };
    return this.choices.listed;
  }

  /** Whether the schema allows this string, number, boolean or null here, as far as its own rules tell. */
  mayHold(value: unknown): boolean {
    const fits = (reading: Reading): boolean =>
      allows(reading.types, typeOf(value)) &&
      (reading.values?.some((it) => equal(it, value)) ?? true) &&
      (typeof value !== "string" || stringsOf(reading).fits(value)) &&
      (typeof value !== "number" || numbersOf(reading, false).fits(value));
    return this.alternatives.some(fits);
  }

  member(key: string): Place {
    const isSign = key === "*" || key === KEY;
    const known = isSign ? undefined : this.children.get(key);
    if (known) return known;
    const { parts } = this;
    if (this.names.has(key)) return this.child(key, () => parts.flatMap<Schema>((part) => namedIn(part, key) ?? []));
    if (isSign || this.isEntry(key) || this.undeclared++ >= MOST_UNDECLARED) return this.any;
    return this.names.size === 0 && this.all.freeNames++ >= MOST_FREE ? this.any : this.child(key, () => []);
  }

  item(index: number): Place {
    if (index >= this.tupleLength) return this.any;
    return this.child(String(index), () => this.parts.flatMap<Schema>((part) => itemIn(part, index) ?? []));
  }

  /** For an entry of a map, the place of its key. */
  get key(): Place {
    return this.child(KEY, () => []);
  }

  /** Whether the schema knows this name in an object here, in the branches of a union that the object may be meant for. */
  declares(key: string, object: JsonObject): boolean {
    if (this.isEntry(key)) return true;
    if (!this.names.has(key)) return false;
    const { root } = this.all;
    this.tags ??= [...this.names].filter((name) => this.member(name).parts.some((it) => "const" in it || it.enum));
    const id = JSON.stringify(this.tags.map((name) => (isObject(object[name]) ? "" : String(object[name]))));
    let names = this.namesByTags.get(id);
    if (!names) {
      const isMeant = (schema: Schema): boolean =>
        [...new Reading(root, [schema]).tags].every(
          ([name, values]) => !Object.hasOwn(object, name) || values.some((it) => equal(it, member(object, name))),
        );
      const parts = new Reading(root, this.written.filter(isMeant)).possible((fork) =>
        unionBranches(fork).length > 0 ? fork.branches.filter(isMeant) : fork.branches,
      );
      names = new Set([...keysIn(parts, "properties"), ...parts.flatMap((part) => part.required ?? [])]);
      this.namesByTags.set(id, names);
    }
    return names.has(key);
  }

  /** Whether an object here may have names that are not declared. */
  get isOpen(): boolean {
    return !this.parts.some((part) => (part.additionalProperties ?? part.unevaluatedProperties) === false);
  }

  private isEntry(key: string): boolean {
    return this.parts.some((part) => mapValues(part) !== undefined || matchedIn(part, key).length > 0);
  }

  private get any(): Place {
    const inside = (part: SchemaObject) => [
      part.items,
      mapValues(part),
      ...Object.values(part.patternProperties ?? {}),
    ];
    return this.child("*", () => this.parts.flatMap(inside).filter(isPart));
  }

  private get alternatives(): Reading[] {
    const written = this.written.length > 0 ? this.written : [true];
    return (this.readings ??= written.flatMap((it) => alternatives(new Reading(this.all.root, [it]), () => false)));
  }

  /** Where a recursion comes back to a place, it is that place again. */
  private child(key: string, schemas: () => Schema[]): Place {
    let child = this.children.get(key);
    if (child) return child;
    const written = schemas();
    const identity = written.filter(isPart).map(this.all.id).join();
    child = (identity && this.around(identity)) || new Place(this.all, written, [...this.path, key], this);
    this.children.set(key, child);
    return child;
  }

  private around(identity: string): Place | undefined {
    return this.identity === identity ? this : this.parent?.around(identity);
  }
}
