import type { Visit } from "../chain/walk.js";
import { isObject, setMember } from "../json/value.js";
import { byShape } from "./by-shape.js";
import { inlineCode, walkCode } from "./pass-code.js";
import type { Pass } from "./run.js";
import { rekeying, type Edit } from "./visits.js";

/**
 * Does what `walker(places, visit)` does, by generated code, and leaves all but the simplest operations to `visit`. It
 * needs `eval`, so a bundle has its code written ahead.
 */
export function generatePass([operation]: Pass, visit: Visit): Visit {
  const rekeys = rekeying(operation) !== undefined;
  const act = rekeys
    ? "return isObject(it) ? visit(it, trail) : it;"
    : (inlineCode(operation) ?? "return visit(it, trail);");
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- keys and values go in as JSON, and stay text
  const make = new Function("isObject", "setMember", "visit", `"use strict";${walkCode(operation.places, act)}`);
  return (make as (...parts: unknown[]) => Visit)(isObject, setMember, rekeys ? byShape(visit as Edit) : visit);
}
