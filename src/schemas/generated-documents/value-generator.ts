import { clone } from "../../engine/json/copy.js";
import { formatPointer } from "../../engine/json/pointer.js";
import type { Schema, TypeName } from "../linking/linked.js";
import { allows, typeOf } from "../reading/json-types.js";
import type { Reading } from "../reading/reading.js";
import { listedValues } from "../reading/part.js";
import { drawArray } from "./arrays.js";
import { takeBranches } from "./branches.js";
import { pickOne, type Choices } from "./choices.js";
import { numbersOf } from "./numbers.js";
import { drawObject } from "./objects.js";
import type { Survey } from "./survey.js";
import { drawScalar, type Scalars } from "./scalars.js";
import { DeadEnd, type ValueRequest } from "./value-request.js";
import { stringsOf } from "./strings.js";

const SIZE = 120;
const DEEPEST = 40;
const DEEPEST_NOTED = 12;
const TRIES = 12;
/** After so many values, nothing optional is added. */
const ENOUGH_VALUES = 500;
/** Nested retries multiply, so the work on one document is limited as a whole. */
const MOST_VALUES = 20_000;

/** Scalars come first, since they end a recursion. */
const TYPES: TypeName[] = ["string", "integer", "number", "boolean", "null", "array", "object"];

const TELLING: [TypeName, string[]][] = [
  ["string", ["minLength", "maxLength", "pattern", "format"]],
  ["number", ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf"]],
  ["array", ["items", "prefixItems", "contains", "minItems", "maxItems", "uniqueItems"]],
  ["object", ["properties", "required", "additionalProperties", "patternProperties", "propertyNames", "minProperties"]],
];

/** Draws values of one linked schema. */
export class ValueGenerator {
  private readonly scalars = new Map<string, Scalars<unknown>>();
  private readonly lists = new Map<string, unknown[]>();
  private readonly reached = new Set<string>();
  private readonly missed = new Map<string, readonly string[]>();
  private readonly used = new Set<unknown>();
  private drawn = 0;

  constructor(private readonly survey: Survey) {}

  /** The places for which a value was sought, and so far never found. */
  get unreached(): string[] {
    return [...this.missed].filter(([key]) => !this.reached.has(key)).map(([, path]) => formatPointer(path));
  }

  /** A valid value, or the reason why these choices led to none. */
  draw(choices: Choices): { value: unknown } | DeadEnd {
    this.drawn = 0;
    this.used.clear();
    try {
      return { value: this.value([this.survey.root], choices, [], SIZE) };
    } catch (error) {
      if (error instanceof DeadEnd) return error;
      throw error;
    }
  }

  private value(schemas: readonly Schema[], choices: Choices, path: readonly string[], size: number): unknown {
    const attempt = (): unknown => this.attempt(schemas, choices, path, this.drawn > ENOUGH_VALUES ? 0 : size);
    for (let tries = 0; ;) {
      try {
        const value = tries === 0 ? attempt() : choices.retrying(attempt);
        if (path.length <= DEEPEST_NOTED) this.reached.add(path.join("\0"));
        return value;
      } catch (error) {
        if (!(error instanceof DeadEnd) || this.drawn > MOST_VALUES) throw error;
        // A place further down has had its own tries.
        const isHere = error.path === path;
        tries += isHere ? 1 : TRIES / 3;
        if (tries < TRIES) continue;
        if (isHere && path.length <= DEEPEST_NOTED && !schemas.includes(false)) this.missed.set(path.join("\0"), path);
        throw error;
      }
    }
  }

  private attempt(schemas: readonly Schema[], choices: Choices, path: readonly string[], size: number): unknown {
    if (++this.drawn > MOST_VALUES || path.length > DEEPEST) throw new DeadEnd(path.slice(0, 8), "finite value");
    // A shared definition is walked again under each property that uses it, but not at each level of a recursion.
    const place = path
      .filter((key) => key !== "*")
      .slice(-2)
      .join("/");
    const reading = takeBranches(this.survey, schemas, { choices, name: place, size });
    if (!reading) throw new DeadEnd(path, "valid value");
    const { parts } = reading;
    const identity = parts.map(this.survey.id).join();
    const isFree = !reading.types && meantTypes(reading).length > 4;
    const request: ValueRequest = {
      choices,
      path,
      size,
      used: this.used,
      // Where anything goes, the contents are walked once for the whole schema.
      name: parts.length === 0 ? "anything" : `${place} ${identity}`,
      child: (key, inner, siblings) =>
        this.value(inner, choices, [...path, key], size / (isFree ? 8 : Math.sqrt(Math.max(siblings, 1.5)))),
    };
    const value = parts.some(listedValues)
      ? this.listed(reading, identity, request)
      : this.ofType(reading, identity, request);
    if (!parts.every((part) => this.survey.passes(part, value))) throw new DeadEnd(path, "valid value");
    return value;
  }

  private listed(reading: Reading, identity: string, request: ValueRequest): unknown {
    let values = this.lists.get(identity);
    if (!values) {
      const { listed = [], types } = reading;
      values = listed.filter(
        (value) =>
          allows(types, typeOf(value)) && this.scalarsOf(reading, identity, typeOf(value))?.fits(value) !== false,
      );
      this.lists.set(identity, values);
    }
    if (values.length === 0) throw new DeadEnd(request.path, "listed value");
    // A long list, such as all licences, is walked once wherever it is used.
    return clone(pickOne(request.choices, `${values.length > 50 ? identity : request.name} value`, values));
  }

  private ofType(reading: Reading, identity: string, request: ValueRequest): unknown {
    const types = meantTypes(reading);
    const type = pickOne(request.choices, `${request.name} type`, request.size < 0.05 ? types.slice(0, 5) : types);
    if (type === undefined) throw new DeadEnd(request.path, "type");
    const scalars = this.scalarsOf(reading, identity, type);
    if (scalars) return drawScalar(scalars, type, request);
    if (type === "array") return drawArray(reading, request);
    if (type === "object") return drawObject(reading, request);
    return type === "null" ? null : request.choices.pick(`${request.name} flag`, 2) === 1;
  }

  private scalarsOf(reading: Reading, identity: string, type: TypeName): Scalars<unknown> | undefined {
    if (type !== "string" && type !== "integer" && type !== "number") return undefined;
    const key = `${identity} ${type}`;
    const scalars =
      this.scalars.get(key) ?? (type === "string" ? stringsOf(reading) : numbersOf(reading, type === "integer"));
    this.scalars.set(key, scalars);
    return scalars;
  }
}

/** The types to draw. A schema with `properties` and no `type` allows the number 5, but nobody stores that. */
function meantTypes({ types, parts }: Reading): TypeName[] {
  if (types) return TYPES.filter((type) => allows(types, type));
  const told = TELLING.filter(([, keywords]) => parts.some((part) => keywords.some((keyword) => keyword in part)));
  return told.length > 0 ? told.map(([name]) => name) : TYPES;
}
