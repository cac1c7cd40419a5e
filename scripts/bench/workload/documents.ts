import { closeSync, openSync, writeSync } from "node:fs";
import type { Order1, Order2, Order3, Order4 } from "./orders.js";
import to2 from "./steps/upgrade_v2_from_v1.js";
import to3 from "./steps/upgrade_v3_from_v2.js";
import to4 from "./steps/upgrade_v4_from_v3.js";

const NAMES = [
  "Ada Lovelace",
  "José Álvarez",
  "Zoë Müller",
  "Grace Hopper",
  "Alan Turing",
  "美咲 佐藤",
  "Mary Jackson",
];
const CITIES = ["London", "São Paulo", "Zürich", "New York", "Oslo", "Kraków", "Lisbon", "Toronto"];
const GOODS = ["Desk lamp", "Notebook, ruled", "Café filter", "Fountain pen", "Wool blanket", "Garden trowel"];
const STATES = ["open", "paid", "shipped", "returned"] as const;

/** The order with this number: about 600 bytes, the same every time, and of each old version in turn. */
export function order(index: number): Order1 | Order2 | Order3 | Order4 {
  let state = Math.imul(index + 1, 2654435761);
  const random = (below: number): number => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return (state >>> 8) % below;
  };
  const pick = <T>(list: readonly T[]): T => list[random(list.length)] as T;
  const first: Order1 = {
    schemaVersion: "1",
    id: 1_000_000 + index,
    placedAt: new Date(1_700_000_000_000 + random(1e7) * 1000).toISOString(),
    state: pick(STATES),
    customer: { name: pick(NAMES), email: `customer${random(1e6)}@example.com`, loyal: random(2) === 0 },
    address: { street: `${1 + random(200)} Station Road`, city: pick(CITIES), zip: `Z${10_000 + random(89_999)}` },
    items: Array.from({ length: 1 + random(6) }, () => ({
      sku: `SKU-${random(1e6)}`,
      title: pick(GOODS),
      qty: 1 + random(5),
      price: (100 + random(19_900)) / 100,
    })),
    weight: (1 + random(9999)) / 100,
    note: "Leave the parcel with a neighbour if nobody is at home.",
  };
  if (index % 4 === 0) return first;
  const second: Order2 = { ...to2(first), schemaVersion: "2" };
  if (index % 4 === 1) return second;
  const third: Order3 = { ...to3(second), schemaVersion: "3" };
  return index % 4 === 2 ? third : { ...to4(third), schemaVersion: "4" };
}

export function orderText(index: number): string {
  return JSON.stringify(order(index));
}

/** Every third order holds `5.0` or a 19-digit id, which `JSON.parse` and `JSON.stringify` do not keep. */
export function delicateOrderText(index: number): string {
  const text = orderText(index);
  if (index % 3 !== 0) return text;
  return index % 2 === 0 ? text.replace(/"weight":[\d.]+/, '"weight":5.0') : text.replace('"id":', '"id":379141105211');
}

export function writeLines(file: string, count: number, text: (index: number) => string = orderText): void {
  const descriptor = openSync(file, "w");
  for (let start = 0; start < count; start += 5000) {
    writeSync(
      descriptor,
      Array.from({ length: Math.min(5000, count - start) }, (_, at) => `${text(start + at)}\n`).join(""),
    );
  }
  closeSync(descriptor);
}
