import { SchemachainError } from "../../engine/errors/error.js";
import { asJson, isKept } from "../../engine/json/kept.js";
import { formatPointer, valueAt } from "../../engine/json/pointer.js";
import { isObject, member, setMember, stringify, type JsonObject } from "../../engine/json/value.js";
import { findPath } from "../../engine/chain/find-path.js";

interface Place {
  value: unknown;
  path: string[];
}

/** What does not come back from a pipe as what it was. A small bigint is in a document only under `keepObjects`. */
const isLost = (value: unknown): boolean =>
  isKept(value) || (typeof value === "bigint" && Number.isSafeInteger(Number(value)));

const holdsLost = (value: unknown): boolean =>
  isLost(value) || (typeof value === "object" && value !== null && Object.values(value).some(holdsLost));

/** A step may well write a `5` or a `{}` of its own, but hardly an id or a timestamp of the document. */
function isTelling(value: unknown): boolean {
  const json = asJson(value);
  return typeof json === "string" ? json.length >= 8 : isObject(json) && Object.keys(json).length > 0;
}

/**
 * Kept objects cross to another process as their JSON. This puts each back wherever that JSON stands in the result,
 * and throws where it cannot be told which value a step has moved.
 */
export function withKeptObjects(result: unknown, input: unknown, step: string): unknown {
  if (!holdsLost(input)) return result;
  const byText = new Map<string, Place[]>();
  findPath(input, (value, path) => {
    const text = stringify(value, true);
    if (!byText.has(text)) byText.set(text, []);
    byText.get(text)?.push({ value, path: [...path] });
    return false;
  });

  const restore = (value: unknown, old: unknown, path: string[]): unknown => {
    const text = stringify(value, true);
    if (old !== undefined && stringify(old, true) === text) return old;
    const alike = byText.get(text) ?? [];
    const kept = alike.find((it) => isLost(it.value));
    if (kept) {
      const kind = kept.value?.constructor;
      if (isTelling(kept.value) && alike.every((it) => it.value?.constructor === kind)) return kept.value;
      const hasLeft = (it: Place): boolean => isLost(it.value) && stringify(valueAt(result, it.path), true) !== text;
      if (isTelling(kept.value) || alike.some(hasLeft)) throw unclear(step, formatPointer(path), kept);
    }
    if (isObject(value) || Array.isArray(value)) {
      for (const [key, item] of Object.entries(value))
        setMember(value as JsonObject, key, restore(item, isKept(old) ? undefined : member(old, key), [...path, key]));
    }
    return value;
  };
  return restore(result, input, []);
}

function unclear(step: string, pointer: string, { value, path }: Place): SchemachainError {
  const message =
    `${step} gets only JSON, so it cannot be told whether ${pointer} is the ${value?.constructor.name} from ` +
    `${formatPointer(path)}. Write the step as a patch or in TypeScript, or do without keepObjects.`;
  return new SchemachainError("STEP_FAILED", message, { step, pointer });
}
