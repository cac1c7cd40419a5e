import { equal } from "../../engine/json/value.js";
import type { Schema } from "../linking/linked.js";
import type { Reading } from "../reading/reading.js";
import { pickOne } from "./choices.js";
import { DeadEnd, type ValueRequest } from "./value-request.js";

/** A limit that is higher than this is not worth reaching. */
const LONGEST = 100;
const TRIES_FOR_UNIQUE = 30;

export function drawArray(value: Reading, request: ValueRequest): unknown[] {
  const { choices, name, size } = request;
  const { parts, tupleLength: tuple } = value;
  const contained = parts.flatMap(({ contains, minContains = 1 }) =>
    contains === undefined ? [] : Array<Schema>(minContains).fill(contains),
  );
  const closed = parts.filter((part) => (part.items ?? part.unevaluatedItems) === false);
  const most = Math.min(value.atMost("maxItems"), ...closed.map((part) => part.prefixItems?.length ?? tuple));
  const least = value.atLeast("minItems", contained.length);
  if (least > most) throw new DeadEnd(request.path, "array");
  const longer = [least + 1, least + 2, least + 3, tuple, size >= 1 && most <= LONGEST ? most : 0];
  const lengths = [...new Set(longer)].filter((length) => length > least && length <= most);
  const grows = lengths.length > 0 && choices.adds(`${name} items`, size);
  const length = (grows ? pickOne(choices, `${name} length`, lengths) : undefined) ?? least;

  const unique = parts.some((part) => part.uniqueItems);
  const items: unknown[] = [];
  for (let index = 0; index < length; index++) {
    const schemas = [...value.item(index).written];
    const wanted = contained[length - 1 - index];
    if (wanted !== undefined) schemas.push(wanted);
    const draw = (): unknown => request.child(index < tuple ? String(index) : "*", schemas, length);
    const repeats = (item: unknown): boolean => unique && items.some((other) => equal(other, item));
    try {
      let item = draw();
      for (let tries = 0; repeats(item); tries++) {
        if (tries === TRIES_FOR_UNIQUE) throw new DeadEnd(request.path, "distinct items");
        item = choices.retrying(draw);
      }
      items.push(item);
    } catch (error) {
      if (error instanceof DeadEnd && index >= least) break;
      throw error;
    }
  }
  return items;
}
