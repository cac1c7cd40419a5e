import { equal } from "../../engine/json/value.js";
import { Reading } from "../reading/reading.js";
import { distinct, Slot } from "./slot.js";
import { respelling } from "./words.js";

/** The objects at a place that have some values of a tag. */
export interface Case {
  values: unknown[];
  old: Slot;
  now: Slot;
}

/**
 * Divides the objects at a place by a property that tells the alternatives of either version apart. Every old object
 * must have it, or some would fall under no case.
 */
export function splitByTag(old: Slot, now: Slot, except: string[]): { tag: string; cases: Case[] } | undefined {
  const [had, has] = [old.of("object"), now.of("object")];
  if (had.length === 1 && has.length === 1) return undefined;
  for (const tag of old.names.filter((name) => old.requires(name) && !except.includes(name))) {
    const lists = had.map((it) => it.property(tag).values);
    const values = distinct(lists.flatMap((list) => list ?? []));
    if (lists.includes(undefined) || values.some((it) => typeof it === "object" && it !== null)) continue;
    const newValues = distinct(has.flatMap((it) => it.property(tag).values ?? []));
    const groups = new Map<string, { values: unknown[]; old: Reading[]; now: Reading[] }>();
    for (const value of values) {
      const newValue = respelling(value, values, newValues) ?? value;
      const group = { values: [], old: having(had, tag, value), now: having(has, tag, newValue) };
      const key = [group.old.map((it) => had.indexOf(it)), group.now.map((it) => has.indexOf(it))].join(" ");
      if (!groups.has(key)) groups.set(key, group);
      groups.get(key)?.values.push(value);
    }
    if (groups.size < 2 && [...groups.values()].every((it) => it.now.length === has.length)) continue;
    const cases = [...groups.values()].map((group) => ({
      values: group.values,
      old: new Slot(group.old.map((it) => narrowed(it, { properties: { [tag]: { enum: group.values } } }))),
      now: new Slot(group.now.map((it) => narrowed(it, {}))),
    }));
    return { tag, cases };
  }
  return undefined;
}

function having(objects: Reading[], tag: string, value: unknown): Reading[] {
  return objects.filter((object) => object.property(tag).values?.some((it) => equal(it, value)) ?? true);
}

function narrowed({ root, parts, settled }: Reading, more: object): Reading {
  return new Reading(root, [...parts, { type: "object", ...more }], settled);
}
