import { member } from "../../engine/json/value.js";

const STRING = String.raw`"(?:[^"\\]|\\.)*"`;
const STEP = String.raw`\.[\w$]+|\[(?:${STRING}|\d+)\]`;
/** Strings match too, so that nothing inside one is taken for code. */
const DECLARATION = new RegExp(String.raw`${STRING}|const (schema\d+) = (\{(?:${STRING}|[^";])*\});`, "g");
const USE = new RegExp(String.raw`${STRING}|(?<![.\w$])(schema\d+)\b((?:${STEP})*)`, "g");

/** A validator's code without what a bundle never reads. */
export function smallValidator(code: string): string {
  // Nothing reads the place in the linked schema that each of Ajv's errors carries.
  return withoutSchemas(code.replace(/,schemaPath:"[^"\\]*",keyword:/g, ",keyword:"));
}

/** Ajv keeps each whole schema in its code, to look up a few parts such as an `enum`. Only those parts stay. */
function withoutSchemas(code: string): string {
  const schemas = new Map<string, unknown>();
  const rest = code.replace(DECLARATION, (whole, name: string | undefined, json: string) => {
    if (name === undefined) return whole;
    schemas.set(name, JSON.parse(json));
    return "";
  });
  const parts = new Map<string, string>();
  const shorter = rest.replace(USE, (whole, name: string, steps: string) => {
    if (!schemas.has(name)) return whole;
    const keys = (steps.match(new RegExp(STEP, "g")) ?? []).map((step) =>
      step.startsWith(".") ? step.slice(1) : String(JSON.parse(step.slice(1, -1))),
    );
    let part = schemas.get(name);
    let tail = "";
    for (const key of keys) {
      // An item stays a lookup in its list, and so does a method.
      if (tail || Array.isArray(part) || member(part, key) === undefined) tail += `[${JSON.stringify(key)}]`;
      else part = member(part, key);
    }
    const json = JSON.stringify(part);
    if (!parts.has(json)) parts.set(json, `schemaPart${parts.size}`);
    return `${parts.get(json)}${tail}`;
  });
  return [...parts].map(([json, name]) => `const ${name} = ${json};`).join("") + shorter;
}
