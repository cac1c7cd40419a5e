import { member, setMember, type JsonObject } from "../../engine/json/value.js";
import type { Schema, SchemaObject } from "../linking/linked.js";
import { mapValues } from "../reading/part.js";
import type { Reading } from "../reading/reading.js";
import { reach } from "../reading/walks.js";
import { pickOne } from "./choices.js";
import { DeadEnd, type ValueRequest } from "./value-request.js";

const KEYS = ["a", "key", "two words", "é", "10", "", "a/b", "constructor"];
const TRIES_FOR_KEY = 20;

export function drawObject(value: Reading, request: ValueRequest): JsonObject {
  const { choices, name, size } = request;
  const declared = value.names;
  const required = new Set(withDependents(value, value.required));
  const [least, most] = [value.atLeast("minProperties"), value.atMost("maxProperties")];
  const optional = declared.filter((key) => !required.has(key) && !schemasFor(value, key).includes(false));
  const chosen = optional.filter((key) => choices.adds(`${name} has ${key}`, size));
  const siblings = required.size + chosen.length;

  const values = new Map<string, unknown>();
  const draw = (key: string, label = key): unknown => request.child(label, schemasFor(value, key), siblings);
  for (const key of required) values.set(key, draw(key));
  const offer = (key: () => string, label?: string): void => {
    try {
      const added = withDependents(value, [key()]).filter((it) => !values.has(it));
      if (values.size + added.length > most) return;
      for (const [it, drawn] of added.map((it) => [it, draw(it, label)] as const)) values.set(it, drawn);
    } catch (error) {
      if (!(error instanceof DeadEnd)) throw error;
    }
  };
  for (const key of chosen) offer(() => key);
  for (const key of optional) if (values.size < least) offer(() => key);

  const offerEntry = (pattern: string | undefined): void => offer(() => drawKey(value, pattern, request), "*");
  const kinds = mapKinds(value, declared.length === 0 && required.size === 0);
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

function withDependents(value: Reading, keys: string[]): string[] {
  return reach(keys, (key) => value.all("dependentRequired").flatMap((it) => (member(it, key) ?? []) as string[]));
}

function schemasFor(value: Reading, key: string): readonly Schema[] {
  const { written } = value.property(key);
  return written.length > 0 ? written : value.all("unevaluatedProperties");
}

/**
 * The patterns of the keys that an object may have beside its declared ones; undefined stands for any key. An object
 * that declares its properties and is merely left open gets no others.
 */
function mapKinds({ parts }: Reading, declaresNothing: boolean): (string | undefined)[] {
  const patterns = parts.flatMap((part) => Object.keys(part.patternProperties ?? {}));
  const rest = parts.map((part) => part.additionalProperties ?? part.unevaluatedProperties);
  const anyKey = !rest.includes(false) && (parts.some(mapValues) || (declaresNothing && patterns.length === 0));
  return anyKey ? [...patterns, undefined] : patterns;
}

const keySchemas = new Map<string | undefined, SchemaObject>();

function drawKey(value: Reading, pattern: string | undefined, request: ValueRequest): string {
  const rules = value.all("propertyNames");
  if (pattern === undefined && rules.length === 0) {
    const { choices, name } = request;
    const key = pickOne(choices, `${name} key`, KEYS) ?? "";
    return value.atLeast("minProperties") > 2 ? key + Math.floor(choices.random() * 1000) : key;
  }
  const schema = keySchemas.get(pattern) ?? { type: "string", pattern };
  keySchemas.set(pattern, schema);
  return request.child("(key)", [schema, ...rules], 1) as string;
}
