import { member } from "../../engine/json/value.js";

const STRING = String.raw`"(?:[^"\\]|\\.)*"`;
const STEP = String.raw`\.[\w$]+|\[(?:${STRING}|\d+)\]`;
/** Strings match too, so that nothing inside one is taken for code. */
const DECLARATION = new RegExp(String.raw`${STRING}|const (schema\d+) = (\{(?:${STRING}|[^";])*\});`, "g");
const USE = new RegExp(String.raw`${STRING}|(?<![.\w$])(schema\d+)\b((?:${STEP})*)`, "g");

/** A validator's code without what a bundle never reads. */
export function smallValidator(code: string): string {
  // Nothing reads the place in the linked schema that each of Ajv's errors carries.
  const lean = withoutSchemas(code.replace(/,schemaPath:"[^"\\]*",keyword:/g, ",keyword:"));
  // With its strings out of the way, nothing inside one is taken for code.
  const strings: string[] = [];
  return lean
    .replace(new RegExp(STRING, "g"), (it) => `"${strings.push(it) - 1}"`)
    .split(/(?=function validate\d+\()/)
    .map((it) => withoutUnusedParameters(withoutCounting(it)))
    .join("")
    .replace(/"(\d+)"/g, (_, index: string) => strings[Number(index)] ?? "");
}

/** A function without unions returns at its first error, and yet Ajv has it ask after each keyword if there was one. */
function withoutCounting(code: string): string {
  if (/(?<![.\w$])errors(?:\+\+| = (?!0;))/.test(code)) return code;
  const uncounted = code
    .replace(/(?<![.\w$])(?:_errs\d+ === errors|errors === (?:_errs\d+|0))\b/g, "true")
    .replace(/const _errs\d+ = errors;/g, "");
  if (/_errs\d/.test(uncounted)) return code;
  // Once each assignment of a flag is gone, so is its declaration.
  const flags = [...new Set(uncounted.match(/(?<=var )valid\d+(?= = true;)/g))];
  return flags.reduce((text, flag) => {
    const rest = text.replaceAll(`var ${flag} = true;`, "").replace(new RegExp(`(if\\(!?)${flag}\\)`, "g"), "$1true)");
    return new RegExp(`\\b${flag}\\b`).test(rest) ? text : rest;
  }, uncounted);
}

function withoutUnusedParameters(code: string): string {
  const parameters = [", dynamicAnchors={}", ", rootData=data", ", parentDataProperty", ", parentData"];
  const end = code.indexOf("={}){");
  const isUsed = (parameter: string): boolean => code.includes(/\w+/.exec(parameter)?.[0] ?? "", end);
  return parameters.reduce((text, it) => (end < 0 || isUsed(it) ? text : text.replace(it, "")), code);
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
