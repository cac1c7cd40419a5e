import { formatPointer } from "../../../engine/json/pointer.js";
import { equal, isObject, member } from "../../../engine/json/value.js";
import {
  deref,
  listedValues,
  type LinkedSchema,
  type Origin,
  type Schema,
  type SchemaObject,
} from "../../linking/linked.js";

/** A part of a linked schema, and where it was written. */
export interface Located<Value = Schema> extends Origin {
  value: Value;
}

const below = <Value>({ file, pointer }: Origin, keys: string[], value: Value): Located<Value> => ({
  file,
  pointer: pointer + formatPointer(keys),
  value,
});

/** All that describes one value, with `$ref` and `allOf` unfolded: how a reader sees it, however it was factored. */
export class Outline {
  readonly parts: Located<SchemaObject>[] = [];
  /** Whether no value is allowed here. */
  readonly isForbidden: boolean = false;

  static of(linked: LinkedSchema): Outline {
    return new Outline(linked, [Outline.locate(linked, "#")]);
  }

  private static locate({ schema, origins }: LinkedSchema, ref: string): Located {
    return { file: "", pointer: "", ...origins.get(ref), value: deref(schema, ref) };
  }

  private constructor(
    readonly linked: LinkedSchema,
    /** Where it starts; empty where the schema says nothing. */
    readonly written: Located[],
  ) {
    const waiting = [...written];
    for (const part of waiting) {
      const { value } = part;
      if (value === false) this.isForbidden = true;
      if (typeof value !== "object" || this.parts.some((it) => it.value === value)) continue;
      this.parts.push({ ...part, value });
      if (value.$ref !== undefined) waiting.push(Outline.locate(linked, value.$ref));
      waiting.push(...(value.allOf ?? []).map((inner, index) => below(part, ["allOf", String(index)], inner)));
    }
  }

  /** The same for two outlines of the same place. */
  get identity(): string {
    return this.written.map(({ file, pointer }) => `${file}#${pointer}`).join(" ");
  }

  /** Each place where a keyword is written. */
  keyword(name: string): Located<unknown>[] {
    return this.parts.flatMap((part) =>
      Object.hasOwn(part.value, name) ? [below(part, [name], part.value[name])] : [],
    );
  }

  /** The value of a keyword where it is written first. */
  first(name: string): unknown {
    return this.keyword(name)[0]?.value;
  }

  /** What a keyword that holds one schema says. */
  inner(name: string): Outline {
    return new Outline(this.linked, this.keyword(name) as Located[]);
  }

  /** What a keyword that holds a list or a map of schemas says, by index or name. */
  entries(name: string): Map<string, Outline> {
    const places = new Map<string, Located[]>();
    for (const holder of this.keyword(name)) {
      for (const [key, value] of Object.entries(holder.value as Record<string, Schema>))
        places.set(key, [...(places.get(key) ?? []), below(holder, [key], value)]);
    }
    return new Map([...places].map(([key, written]) => [key, new Outline(this.linked, written)]));
  }

  /** The alternatives of every `oneOf`, or of every `anyOf`. */
  branches(name: string): Outline[] {
    return this.keyword(name).flatMap((holder) =>
      (holder.value as Schema[]).map((it, index) => new Outline(this.linked, [below(holder, [String(index)], it)])),
    );
  }

  get required(): string[] {
    return [...new Set(this.parts.flatMap(({ value }) => value.required ?? []))];
  }

  /** Undefined where any type will do. */
  get types(): string[] | undefined {
    const lists = this.keyword("type").map(({ value }) => [value].flat() as string[]);
    const allows = (list: string[], type: string): boolean =>
      list.includes(type) || (type === "integer" && list.includes("number"));
    return lists.length === 0
      ? undefined
      : [...new Set(lists.flat())].filter((type) => lists.every((list) => allows(list, type)));
  }

  /** What `enum` and `const` allow; undefined where there is neither. */
  get values(): unknown[] | undefined {
    const [first, ...others] = this.parts.map(({ value }) => listedValues(value)).filter((it) => it !== undefined);
    return first?.filter((value) => others.every((list) => list.some((it) => equal(it, value))));
  }

  /** The name of the definition that it refers to. */
  get definition(): string | undefined {
    const ref = member(this.written[0]?.value, "$ref");
    return typeof ref === "string" ? ref.split("/").at(-1) : undefined;
  }

  /** What it refers to, without what stands beside the reference. */
  target(): Outline {
    const ref = member(this.written[0]?.value, "$ref");
    return typeof ref === "string" ? new Outline(this.linked, [Outline.locate(this.linked, ref)]) : this;
  }

  /** The outline of a value that the schema says nothing about. */
  anything(): Outline {
    return new Outline(this.linked, []);
  }

  /** Whether it has this property itself, or in any of its branches or conditions. */
  declares(name: string, seen = new Set<string>()): boolean {
    if (seen.has(this.identity)) return false;
    seen.add(this.identity);
    if (this.parts.some(({ value }) => isObject(value.properties) && Object.hasOwn(value.properties, name)))
      return true;
    const branches = [
      ...this.branches("oneOf"),
      ...this.branches("anyOf"),
      ...this.entries("dependentSchemas").values(),
    ];
    return [...branches, this.inner("then"), this.inner("else")].some((it) => it.declares(name, seen));
  }
}
