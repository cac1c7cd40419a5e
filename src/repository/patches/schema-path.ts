import { formatPointer, parsePointer } from "../../engine/json/pointer.js";
import { ALL_KEYWORDS, HOLDS_SCHEMAS, MAPS_SCHEMAS } from "../../schemas/linking/keywords.js";

/** A move from one schema to one inside it. */
export interface Descent {
  /** `same`: to the same value. `many`: into an array or a map. `branch`: to the same value, if that fits. `doubtful`: any other. */
  kind: "property" | "same" | "branch" | "many" | "definition" | "doubtful";
  keys: string[];
}

/** A JSON Pointer into a schema, read as the schemas that it passes and what is left within the last. */
export interface SchemaPath {
  descents: Descent[];
  rest: string[];
}

const KINDS = new Map<string, Descent["kind"]>([
  ["properties", "property"],
  ["allOf", "same"],
  ...["oneOf", "anyOf", "then", "else", "dependentSchemas", "dependencies"].map(
    (keyword) => [keyword, "branch"] as const,
  ),
  ["definitions", "definition"],
  ["$defs", "definition"],
  ...["items", "prefixItems", "additionalItems", "additionalProperties", "patternProperties"].map(
    (keyword) => [keyword, "many"] as const,
  ),
]);

export function readSchemaPath(pointer: string): SchemaPath {
  const rest = parsePointer(pointer);
  const descents: Descent[] = [];
  for (let [keyword, key] = rest; keyword !== undefined; [keyword, key] = rest) {
    const isKeyed = MAPS_SCHEMAS.has(keyword) || (HOLDS_SCHEMAS.has(keyword) && /^(?:\d+|-)$/.test(key ?? ""));
    if (isKeyed ? key !== undefined : HOLDS_SCHEMAS.has(keyword)) {
      descents.push({ kind: KINDS.get(keyword) ?? "doubtful", keys: rest.splice(0, isKeyed ? 2 : 1) });
    } else if (ALL_KEYWORDS.includes(keyword)) break;
    // Schemas may be kept under any name, as in OpenAPI's `components`.
    else descents.push({ kind: "definition", keys: rest.splice(0, 1) });
  }
  return { descents, rest };
}

/** What a path ends at: the kind of its last descent, or undefined for a keyword and for the root. */
export function endOf({ descents, rest }: SchemaPath): Descent["kind"] | undefined {
  return rest.length === 0 ? descents.at(-1)?.kind : undefined;
}

export function pointerTo(descents: readonly Descent[]): string {
  return formatPointer(descents.flatMap(({ keys }) => keys));
}

/** The keys in a document that these descents pass; undefined if they pass more than properties. */
export function documentKeys(descents: readonly Descent[]): string[] | undefined {
  if (descents.some(({ kind }) => kind !== "property" && kind !== "same")) return undefined;
  return descents.filter(({ kind }) => kind === "property").map(({ keys }) => keys[1] ?? "");
}
