import { parse } from "../json/document.js";
import { isObject } from "../json/value.js";
import type { PlaceNode } from "../chain/places.js";
import { walker, type Visit } from "../chain/walk.js";
import { byShape } from "./by-shape.js";
import type { Operation } from "./program.js";
import type { Pass } from "./run.js";
import { rekeying, type Edit } from "./visits.js";

/**
 * Generates the code of one pass, so that the engine sees fixed keys, as it does in a step written by hand. It does
 * what `walker(places, visit)` does, and leaves all but the simplest operations to `visit`. It needs `eval`, so a
 * bundle does without it.
 */
export function generatePass([operation]: Pass, visit: Visit): Visit {
  const { places } = operation;
  if (places.length === 0 || !places.every(hasFixedKeys)) return walker(places, visit);
  const rekeys = rekeying(operation) !== undefined;
  const act = rekeys
    ? "return isObject(it) ? visit(it, trail) : it;"
    : (inline(operation) ?? "return visit(it, trail);");
  const nodes = places.map(
    (node, index) => `function n${index}(it, trail) {${descend(node)}${node.here ? act : "return it;"}}`,
  );
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- keys and values go in as JSON, and stay text
  const make = new Function("isObject", "visit", `"use strict";${nodes.join("\n")}return n0;`);
  return (make as (...parts: unknown[]) => Visit)(isObject, rekeys ? byShape(visit as Edit) : visit);
}

/** A key that every object inherits must be looked up with more care. */
const isOrdinary = (key: string): boolean => !(key in Object.prototype);

function hasFixedKeys({ properties = [], patternProperties, additionalProperties, prefixItems }: PlaceNode): boolean {
  return (
    (patternProperties ?? additionalProperties ?? prefixItems) === undefined &&
    properties.every(([key]) => isOrdinary(key))
  );
}

function descend({ properties = [], items }: PlaceNode): string {
  const below = (key: string, next: number): string => `{
    const value = it[${key}];
    if (value !== undefined) {
      trail.push(${key});
      const result = n${next}(value, trail);
      trail.pop();
      if (result !== value) it[${key}] = result;
    }
  }`;
  const members = properties.map(([key, next]) => (next === null ? "" : below(JSON.stringify(key), next))).join("");
  const elements =
    items !== undefined && `if (Array.isArray(it)) for (let i = 0; i < it.length; i++) ${below("i", items)}`;
  return (members && `if (isObject(it)) {${members}}`) + (elements || "");
}

/** JSON text that means the same as JavaScript, and may be shared. */
function isLiteral(json: string): boolean {
  const value = parse(json);
  return value === null || ["string", "number", "boolean"].includes(typeof value);
}

function inline(operation: Operation): string | undefined {
  if (operation.op === "rename" && operation.values.flat().every(isLiteral)) {
    return `${operation.values.map(([old, renamed]) => `if (it === ${old}) return ${renamed};`).join("")}return it;`;
  }
  if (operation.op !== "fill" || !isLiteral(operation.json)) return undefined;
  const [key, deeper] = operation.path;
  if (key === undefined || deeper !== undefined || !isOrdinary(key)) return undefined;
  const member = `it[${JSON.stringify(key)}]`;
  return `if (isObject(it) && ${member} === undefined) ${member} = ${operation.json};return it;`;
}
