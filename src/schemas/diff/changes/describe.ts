import { preview, stringify } from "../../../engine/json/value.js";
import { kindOf } from "../../reading/json-types.js";
import type { LocatedReading } from "../../reading/located.js";

const MOST_VALUES = 8;
const MOST_CHARACTERS = 100;

export function shown(value: unknown): string {
  const text = stringify(value);
  return text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS - 1)}…` : text;
}

export function listed(values: readonly unknown[]): string {
  const more = values.length > MOST_VALUES ? ` and ${values.length - MOST_VALUES} more` : "";
  return values.slice(0, MOST_VALUES).map(shown).join(", ") + more;
}

/** What a value is, in a few words: `string or null`, `array of object`. */
export function typeInWords(value: LocatedReading, around: LocatedReading[] = [], depth = 0): string {
  if (value.isForbidden) return "not allowed";
  const whole = value.with(around);
  const types = (value.types && whole.types) ?? (value.listed && whole.values)?.map(kindOf);
  const branches = value.viableBranches(undefined, around);
  if (!types && branches.length > 0 && depth < 3)
    return [...new Set(branches.map((branch) => typeInWords(branch, around, depth + 1)))].join(" or ");
  const named = (type: string): string => {
    const item = type === "array" && depth < 3 ? typeInWords(value.inner("items"), [], depth + 1) : "any";
    return item === "any" || item === "not allowed" ? type : `array of ${item.includes(" or ") ? `(${item})` : item}`;
  };
  return [...new Set(types ?? [value.all("properties").length > 0 ? "object" : "any"])].map(named).join(" or ");
}

/** The properties that have one fixed value, as `kind = "book"`. */
export function tagsOf(branch: LocatedReading): string[] {
  return [...branch.tags].flatMap(([name, values]) => (values.length === 1 ? `${name} = ${preview(values[0])}` : []));
}

/** What to call one alternative of a union. */
export function branchInWords(branch: LocatedReading): string {
  const { listed: values, required, definition } = branch;
  const [title] = branch.all("title");
  const name = tagsOf(branch)[0] ?? (typeof title === "string" ? title : definition?.name);
  if (name !== undefined) return name;
  return values ? listed(values) : required.length > 0 ? `with ${required.join(", ")}` : typeInWords(branch);
}
