import { formatPointer, parsePointer, valueAt } from "../json/pointer.js";
import { preview } from "../json/value.js";
import { forValue } from "./advice.js";
import type { SchemaError } from "./model.js";

/** The keyword with which a branch of a union says "I was not the one meant" (schemas/linking/for-ajv.ts). */
export const TAG = "branchTag";

export interface Problem {
  pointer: string;
  /** Such as `/isbn must be string, but is 5`. */
  text: string;
}

const SUMMARIES = ["oneOf", "anyOf", "if", "propertyNames"];

/** Picks the error that the author most needs among those of all branches, and puts it into words. */
export function explain(errors: readonly SchemaError[], document: unknown): Problem {
  // What `contains` tried on each item, and a union that matched twice tried on its other branches, says nothing.
  const final = errors.find((it) => it.keyword === "contains" || (it.keyword === "oneOf" && it.params.passingSchemas));
  const causes = errors.filter((it) => !SUMMARIES.includes(it.keyword));
  const meant = causes.filter(
    (error) =>
      error.keyword !== TAG ||
      (!causes.some(
        (other) => other.keyword !== TAG && other.keyword !== "type" && other.instancePath === error.instancePath,
      ) &&
        !causes.some((other) => other.instancePath.startsWith(`${error.instancePath}/`))),
  );
  const ranked = meant.toSorted((a, b) => depth(b) - depth(a));
  const best =
    final && (!ranked[0] || `${ranked[0].instancePath}/`.startsWith(`${final.instancePath}/`)) ? final : ranked[0];
  if (!best) return { pointer: "", text: "the document is not allowed" };
  const peers = ranked.filter((it) => it.keyword === best.keyword && it.instancePath === best.instancePath);
  const pointer = pointerOf(best);
  const value = valueAt(document, parsePointer(pointer));
  const subject = best.propertyName === undefined ? pointer || "the document" : `the name of ${pointer}`;
  const [rule, showsValue] = ruleOf(best, peers);
  // Several rules fail at one place only where it is a union, and any of them would do.
  const rivals = ranked.filter((it) => showsValue && pointerOf(it) === pointer && depth(it) === depth(best));
  const rules = new Set([
    rule,
    ...rivals.map(
      (it) =>
        ruleOf(
          it,
          rivals.filter(({ keyword }) => keyword === it.keyword),
        )[0],
    ),
  ]);
  const shown = showsValue ? `, but is ${preview(best.propertyName ?? value)}` : "";
  return { pointer, text: `${subject} ${[...rules].join(", or ")}${shown}${forValue(best, value)}` };
}

function childOf({ keyword, params, propertyName }: SchemaError): string | number | undefined {
  const named = params.missingProperty ?? params.additionalProperty ?? params.unevaluatedProperty ?? params.index;
  return (keyword === TAG ? params.key : (propertyName ?? named)) as string | number | undefined;
}

function pointerOf(error: SchemaError): string {
  const child = childOf(error);
  return error.instancePath + (child === undefined ? "" : formatPointer([child]));
}

/** The deeper a branch got, the likelier it was meant; one that refused the value's very type got nowhere. */
function depth(error: SchemaError): number {
  return (
    error.instancePath.split("/").length + (childOf(error) !== undefined ? 0.5 : error.keyword === "type" ? 0 : 0.25)
  );
}

function ruleOf({ keyword, params }: SchemaError, peers: SchemaError[]): [rule: string, showsValue?: true] {
  const all = (name: string): unknown[] => [...new Set(peers.flatMap((peer) => peer.params[name]))];
  const limit = String(params.limit);
  const size = /^(min|max)(Length|Items|Properties)$/.exec(keyword);
  if (size) {
    const unit = size[2] === "Length" ? "characters" : size[2]?.toLowerCase();
    return [`must have at ${size[1] === "min" ? "least" : "most"} ${limit} ${unit}`];
  }
  if ("comparison" in params) return [`must be ${String(params.comparison)} ${limit}`, true];
  switch (keyword) {
    case "type":
      return [`must be ${all("type").join(" or ")}`, true];
    case "required": {
      const others = all("missingProperty").filter((name) => name !== params.missingProperty);
      return [
        `is required${others.length > 0 ? ` (or else ${others.map(preview).join(" or ")})` : ""}, but is missing`,
      ];
    }
    case "dependentRequired":
      return [`is required beside ${preview(params.property)}, but is missing`];
    case "additionalProperties":
    case "unevaluatedProperties":
      return ["is not a property that the schema allows"];
    case "const":
    case "enum":
    case TAG: {
      const values = all(keyword === TAG ? "values" : keyword === "enum" ? "allowedValues" : "allowedValue");
      const list = values.slice(0, 10).map(preview).join(", ") + (values.length > 10 ? ", …" : "");
      return [`must be ${values.length > 1 ? "one of " : ""}${list}`, true];
    }
    case "pattern":
      return [`must match the pattern ${String(params.pattern)}`, true];
    case "format":
      return [`must have the format ${String(params.format)}`, true];
    case "multipleOf":
      return [`must be a multiple of ${limit}`, true];
    case "uniqueItems":
      return ["repeats an earlier item, and items must be unique"];
    case "items":
    case "unevaluatedItems":
      return [`must have at most ${limit} items`];
    case "contains":
      return ['has too few or too many items that fit "contains"'];
    case "oneOf":
      return ['fits more than one branch of "oneOf", and must fit exactly one'];
    default:
      return ["is not allowed by the schema"];
  }
}
