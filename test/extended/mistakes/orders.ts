import { closed, count, flag, list, open, text, type Workload } from "./repository.js";

const price = { type: "number", minimum: 0, maximum: 100_000, multipleOf: 0.01 };
const address = open({ street: text, city: text, zip: text }, ["city"]);

/** Open objects, money, units and a list of lines. */
export const orders: Workload = {
  name: "orders",
  before: {
    definitions: { address },
    ...open(
      {
        id: { type: "integer" },
        state: { enum: ["new", "paid", "sent", "void"] },
        kg: { type: "number", minimum: 0, maximum: 1000, multipleOf: 0.001 },
        billing: { $ref: "#/definitions/address" },
        shipping: { $ref: "#/definitions/address" },
        lines: list(open({ sku: text, qty: count, price, gift: flag }, ["sku", "price"])),
        coupons: text,
        note: text,
        placed: { type: "string", format: "date-time", pattern: "^20.*:[0-5]\\d(\\.\\d+)?(Z|[+-]\\d\\d:\\d\\d)$" },
        rush: flag,
      },
      ["id", "state", "lines"],
    ),
  },
  after: {
    definitions: { address },
    ...open(
      {
        id: text,
        status: { enum: ["open", "paid", "shipped", "cancelled"] },
        grams: count,
        addresses: closed({ billing: { $ref: "#/definitions/address" }, shipping: { $ref: "#/definitions/address" } }),
        lines: list(open({ sku: text, quantity: count, priceCents: { type: "integer" }, gift: flag }, ["sku"])),
        coupons: list(text),
        comment: text,
        placedOn: { type: "string", format: "date" },
        delivery: { enum: ["standard", "express"] },
        currency: text,
      },
      ["id", "status", "lines", "currency"],
    ),
  },
  step: `
    export const consumes = ["/state", "/kg", "/lines/*/price", "/coupons", "/placed", "/rush"];
    const STATUS = { new: "open", paid: "paid", sent: "shipped", void: "cancelled" };
    const line = ({ qty, price, ...rest }) => ({ ...rest, quantity: qty ?? 1, priceCents: Math.round(price * 100) });
    export default ({ id, state, kg, billing, shipping, lines, coupons, note, placed, rush, ...rest }) => ({
      ...rest,
      id: String(id),
      status: STATUS[state],
      grams: kg === undefined ? undefined : Math.round(kg * 1000),
      addresses: { billing, shipping },
      lines: lines.map(line),
      coupons: coupons === undefined ? undefined : coupons.split(",").filter(Boolean),
      comment: note,
      placedOn: placed && new Date(placed).toISOString().slice(0, 10),
      delivery: rush ? "express" : "standard",
      currency: "EUR",
    });`,
  document: ({ below, pick, some, maybe }, index) => {
    const place = () => ({
      street: `${1 + below(99)} ${pick(["Mill Lane", "Kirchweg", "Rue Haute"])}`,
      city: pick(["Leeds", "Köln", "Liège", "Porto"]),
      zip: String(10_000 + below(80_000)),
    });
    return {
      id: 50_000 + index,
      state: pick(["new", "paid", "paid", "sent", "sent", "void"]),
      kg: maybe((1 + below(20_000)) / 1000),
      billing: place(),
      shipping: maybe(place()),
      lines: some(4, () => ({
        sku: `SKU-${below(9000)}`,
        qty: maybe(1 + below(5)),
        price: (99 + below(9000)) / 100,
        gift: maybe(below(4) === 0),
      })),
      coupons: maybe(some(2, () => `SAVE${below(90)}`).join(",")),
      note: maybe(
        pick(["Ring twice.", "Leave it with the neighbour at number 12 if nobody answers the door.", "Fragile"]),
      ),
      placed: new Date(1_700_000_000_000 + below(1e7) * 1000).toISOString(),
      rush: maybe(below(3) === 0),
      channel: below(20) === 0 ? "phone" : undefined,
    };
  },
  mistakes: [
    ["a wrong factor", "kg * 1000", "kg * 100"],
    ["no conversion of the unit", "Math.round(kg * 1000)", "Math.round(kg)"],
    ["a division for a multiplication", "price * 100", "price / 100"],
    ["cents cut off", "Math.round(price * 100)", "Math.floor(price * 100)"],
    ["whole kilograms first", "Math.round(kg * 1000)", "Math.round(kg) * 1000"],
    ["0 taken for missing", "qty ?? 1", "qty || 1"],
    ["0 dropped", "kg === undefined ? undefined :", "!kg ? undefined :"],
    ["a wrong default", "qty ?? 1", "qty ?? 0"],
    ["a misspelt name", "quantity:", "quantiy:"],
    ["a name in the wrong case", "comment: note", "Comment: note"],
    [
      "the old name left in",
      "coupons, note, placed, rush, ...rest }) => ({\n      ...rest,",
      "coupons, note, placed, rush, ...rest }) => ({\n      ...rest, note,",
    ],
    ["only the first line converted", "lines.map(line)", "lines.map((it, at) => (at === 0 ? line(it) : it))"],
    ["the last line lost", "lines.map(line)", "lines.slice(0, -1).map(line)"],
    ["free lines filtered out", "lines.map(line)", "lines.filter((it) => it.price).map(line)"],
    ["lines sorted", "lines.map(line)", "lines.sort((a, b) => a.price - b.price).map(line)"],
    ["lines made unique by sku", "lines.map(line)", "[...new Map(lines.map((it) => [it.sku, line(it)])).values()]"],
    ["a line's other fields forgotten", "({ ...rest, quantity", "({ sku: rest.sku, gift: rest.gift, quantity"],
    ["the order's other fields forgotten", "      ...rest,\n", ""],
    ["two states merged", 'void: "cancelled"', 'void: "open"'],
    ["two states swapped", 'new: "open", paid: "paid", sent: "shipped"', 'new: "shipped", paid: "paid", sent: "open"'],
    ["a state forgotten", ', void: "cancelled"', ""],
    ["addresses swapped", "{ billing, shipping },", "{ billing: shipping, shipping: billing },"],
    ["one address used twice", "{ billing, shipping },", "{ billing, shipping: billing },"],
    ["an empty text split into one item", ".filter(Boolean)", ""],
    ["only two coupons kept", 'split(",")', 'split(",", 2)'],
    [
      "the date in local time",
      "new Date(placed).toISOString().slice(0, 10)",
      'new Date(placed).toLocaleDateString("sv")',
    ],
    ["a flag inverted", 'rush ? "express" : "standard"', 'rush ? "standard" : "express"'],
    ["a long id rounded", "String(id)", "String(Number(id))"],
    ["a comment cut", "comment: note", "comment: note?.slice(0, 50)"],
  ],
};
