import { member, setMember, type JsonObject } from "../../engine/json/value.js";
import type { Schema, SchemaObject } from "../linking/linked.js";
import { atLeast, atMost } from "./branches.js";
import { pickOne } from "./choices.js";
import { DeadEnd, type ValueRequest } from "./value-request.js";

const KEYS = ["a", "key", "two words", "é", "10", "", "a/b", "constructor"];
const TRIES_FOR_KEY = 20;

export function drawObject(parts: readonly SchemaObject[], request: ValueRequest): JsonObject {
  const { choices, name, size } = request;
  const declared = [...new Set(parts.flatMap((part) => Object.keys(part.properties ?? {})))];
  const required = withDependents(parts, new Set(parts.flatMap((part) => part.required ?? [])));
  const [least, most] = [atLeast(parts, "minProperties"), atMost(parts, "maxProperties")];
  const optional = declared.filter((key) => !required.has(key) && !schemasFor(parts, key).includes(false));
  const chosen = optional.filter((key) => choices.adds(`${name} has ${key}`, size));
  const siblings = required.size + chosen.length;

  const values = new Map<string, unknown>();
  const draw = (key: string, label = key): unknown => request.child(label, schemasFor(parts, key), siblings);
  for (const key of required) values.set(key, draw(key));
  const offer = (key: () => string, label?: string): void => {
    try {
      const added = [...withDependents(parts, new Set([key()]))].filter((it) => !values.has(it));
      if (values.size + added.length > most) return;
      for (const [it, value] of added.map((it) => [it, draw(it, label)] as const)) values.set(it, value);
    } catch (error) {
      if (!(error instanceof DeadEnd)) throw error;
    }
  };
  for (const key of chosen) offer(() => key);
  for (const key of optional) if (values.size < least) offer(() => key);

  const offerEntry = (pattern: string | undefined): void => offer(() => drawKey(parts, pattern, request), "*");
  const kinds = mapKinds(parts, declared.length === 0 && required.size === 0);
  for (const pattern of kinds) {
    for (const nth of ["one", "two"]) if (choices.adds(`${name} maps ${nth} ${pattern}`, size)) offerEntry(pattern);
  }
  for (let tries = 0; values.size < least; tries++) {
    if (tries > TRIES_FOR_KEY * least) throw new DeadEnd(request.path, `object with ${least} properties`);
    choices.retrying(() => offerEntry(pickOne(choices, name, kinds)));
  }

  const object: JsonObject = {};
  for (const key of [...declared, ...values.keys()]) if (values.has(key)) setMember(object, key, values.get(key));
  return object;
}

function withDependents(parts: readonly SchemaObject[], keys: Set<string>): Set<string> {
  for (const key of keys) {
    for (const part of parts)
      for (const other of (member(part.dependentRequired, key) ?? []) as string[]) keys.add(other);
  }
  return keys;
}

function schemasFor(parts: readonly SchemaObject[], key: string): Schema[] {
  const schemas: Schema[] = [];
  for (const { properties, patternProperties = {}, additionalProperties } of parts) {
    const before = schemas.length;
    const declared = member(properties, key) as Schema | undefined;
    if (declared !== undefined) schemas.push(declared);
    for (const [pattern, schema] of Object.entries(patternProperties)) {
      if (new RegExp(pattern, "u").test(key)) schemas.push(schema);
    }
    if (schemas.length === before && additionalProperties !== undefined) schemas.push(additionalProperties);
  }
  return schemas.length > 0
    ? schemas
    : parts.map((part) => part.unevaluatedProperties).filter((it) => it !== undefined);
}

/**
 * The patterns of the keys that an object may have beside its declared ones; undefined stands for any key. An object
 * that declares its properties and is merely left open gets no others.
 */
function mapKinds(parts: readonly SchemaObject[], declaresNothing: boolean): (string | undefined)[] {
  const patterns = parts.flatMap((part) => Object.keys(part.patternProperties ?? {}));
  const rest = parts.map((part) => part.additionalProperties ?? part.unevaluatedProperties);
  const described = rest.some((schema) => typeof schema === "object" && Object.keys(schema).length > 0);
  const anyKey = !rest.includes(false) && (described || (declaresNothing && patterns.length === 0));
  return anyKey ? [...patterns, undefined] : patterns;
}

const keySchemas = new Map<string | undefined, SchemaObject>();

function drawKey(parts: readonly SchemaObject[], pattern: string | undefined, request: ValueRequest): string {
  const rules = parts.map((part) => part.propertyNames).filter((it) => it !== undefined);
  if (pattern === undefined && rules.length === 0) {
    const { choices, name } = request;
    const key = pickOne(choices, `${name} key`, KEYS) ?? "";
    return atLeast(parts, "minProperties") > 2 ? key + Math.floor(choices.random() * 1000) : key;
  }
  const schema = keySchemas.get(pattern) ?? { type: "string", pattern };
  keySchemas.set(pattern, schema);
  return request.child("(key)", [schema, ...rules], 1) as string;
}
