import { attempt } from "../engine/errors/attempt.js";
import { parse } from "../engine/json/document.js";
import { equal } from "../engine/json/value.js";
import { toBytes } from "../system/atomic-files/bytes.js";
import type { Body } from "./store.js";

/** Whether two bodies hold the same JSON value, however they spell it. */
export function sameValue(a: Body, b: Body): boolean {
  return attempt(() => equal(parse(toBytes(a).toString()), parse(toBytes(b).toString()))) ?? false;
}
