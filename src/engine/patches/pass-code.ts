/*
 * The source code of a pass, in which the engine sees fixed keys, as it does in a step written by hand. Keys and values go
 * in as JSON, and stay text. The code may call `isObject` and `setMember`.
 */
import type { Next, PlaceNode, Places } from "../chain/places.js";
import { parse } from "../json/document.js";
import type { Operation } from "./program.js";

const quote = (text: string): string => JSON.stringify(text);

/** A key that every object inherits must be looked up with more care. */
const isOrdinary = (key: string): boolean => !(key in Object.prototype);

/**
 * The body of a function that returns what `walker(places, …)` does.
 *
 * @param act statements that return what is to stand in place of `it`, which is at `trail`
 */
export function walkCode(places: Places, act: string): string {
  if (places.length === 0) return "return (it) => it;";
  const nodes = places.map((node, index) => {
    const patterns = (node.patternProperties ?? []).map(
      ([pattern], at) => `const p${index}_${at} = new RegExp(${quote(pattern)}, "u");`,
    );
    const body = `${members(node, index)}${elements(node)}${node.here ? act : "return it;"}`;
    return `${patterns.join("")}function n${index}(it, trail) {${body}}`;
  });
  return `${nodes.join("\n")}return n0;`;
}

/** Visits `it[key]`, where `key` is code. */
function below(key: string, next: Next | undefined, store = `it[${key}] = result`): string {
  if (typeof next !== "number") return "{}";
  return `{
    const value = it[${key}];
    if (value !== undefined) {
      trail.push(${key});
      const result = n${next}(value, trail);
      trail.pop();
      if (result !== value) ${store};
    }
  }`;
}

const belowAny = (key: string, next: Next | undefined): string => below(key, next, `setMember(it, ${key}, result)`);

function members({ properties = [], patternProperties = [], additionalProperties }: PlaceNode, index: number): string {
  if (patternProperties.length === 0 && additionalProperties === undefined) {
    const named = properties.map(([name, next]) => {
      const key = quote(name);
      if (next === null) return "";
      return isOrdinary(name) ? below(key, next) : `if (Object.hasOwn(it, ${key})) ${belowAny(key, next)}`;
    });
    return named.some(Boolean) ? `if (isObject(it)) {${named.join("")}}` : "";
  }
  const choices = [
    ...properties.map(([name, next]) => `if (key === ${quote(name)}) ${belowAny("key", next)}`),
    ...patternProperties.map(([, next], at) => `if (p${index}_${at}.test(key)) ${belowAny("key", next)}`),
    belowAny("key", additionalProperties),
  ];
  return `if (isObject(it)) for (const key of Object.keys(it)) {${choices.join(" else ")}}`;
}

function elements({ prefixItems = [], items }: PlaceNode): string {
  const first = prefixItems.map((next, at) => below(String(at), next)).join("");
  const rest =
    items === undefined ? "" : `for (let i = ${prefixItems.length}; i < it.length; i++) ${below("i", items)}`;
  return first + rest && `if (Array.isArray(it)) {${first}${rest}}`;
}

/** JSON text that means the same as JavaScript, and may be shared. */
function isLiteral(json: string): boolean {
  const value = parse(json);
  return value === null || ["string", "number", "boolean"].includes(typeof value);
}

/** The statements of an operation that is simple enough to need no function of visits.ts. */
export function inlineCode(operation: Operation): string | undefined {
  if (operation.op === "rename" && operation.values.flat().every(isLiteral)) {
    return `${operation.values.map(([old, renamed]) => `if (it === ${old}) return ${renamed};`).join("")}return it;`;
  }
  if (operation.op !== "fill" || !isLiteral(operation.json)) return undefined;
  const [key, deeper] = operation.path;
  if (key === undefined || deeper !== undefined || !isOrdinary(key)) return undefined;
  const member = `it[${quote(key)}]`;
  return `if (isObject(it) && ${member} === undefined) ${member} = ${operation.json};return it;`;
}
