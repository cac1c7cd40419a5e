/** Edits of a schema, and what the drafted step must make of documents. Markers are left out. */
export interface Kind {
  old: object;
  now: object;
  /** What is written where no module is asked for. Left out where either will do. */
  as?: "patch" | "module";
  /** A document with its result. One that stands alone must not change. */
  passes?: [object, object?][];
  refuses?: object[];
  /** The paths of what is left to decide, and of the notes. */
  decides?: string[];
  notes?: string[];
}

const [string, number, boolean] = [{ type: "string" }, { type: "number" }, { type: "boolean" }];
const open = (properties: object, more = {}) => ({ type: "object", properties, ...more });
const closed = (properties: object, more = {}) => open(properties, { additionalProperties: false, ...more });
const list = (items: object) => ({ type: "array", items });
const ref = (name: string) => ({ $ref: `#/definitions/${name}` });
const orNull = (schema: object) => ({ anyOf: [schema, { type: "null" }] });
const said = (description: string, schema: object = string) => ({ ...schema, description });
const tagged = (kind: string, properties: object) =>
  closed({ kind: { const: kind }, ...properties }, { required: ["kind"] });
const HOSTILE = '*/ `${process.exit(3)}`"\\\n\u2028process.exit(4)//';

export const KINDS: Record<string, Kind> = {
  "a name in another spelling, in items and maps": {
    old: closed({ a: list(closed({ first_name: string })), m: { additionalProperties: closed({ ZIP: string }) } }),
    now: closed({ a: list(closed({ firstName: string })), m: { additionalProperties: closed({ zip: string }) } }),
    as: "patch",
    passes: [
      [
        { a: [{ first_name: "A" }, {}], m: { k: { ZIP: "1" } } },
        { a: [{ firstName: "A" }, {}], m: { k: { zip: "1" } } },
      ],
    ],
  },
  "symbols that differ in case": {
    old: open({ size: { enum: ["MB"] }, rate: { enum: ["Mbps"] }, period: { enum: ["M"] }, land: { enum: ["us"] } }),
    now: open({ size: { enum: ["Mb"] }, rate: { enum: ["MBps"] }, period: { enum: ["m"] }, land: { enum: ["US"] } }),
    passes: [[{ land: "us" }, { land: "US" }]],
    refuses: [{ size: "MB" }, { rate: "Mbps" }, { period: "M" }],
    decides: ["/size", "/rate", "/period"],
  },
  "opposite names under one description": {
    old: closed({ priceNet: said("The price", number) }),
    now: closed({ priceGross: said("The price", number) }),
    refuses: [{ priceNet: 1 }],
    decides: ["/priceNet"],
  },
  "a move whose description gains a negation": {
    old: closed({ o: closed({}), tracking: said("The user may be tracked", boolean) }),
    now: closed({ o: closed({ tracking: said("The user may not be tracked", boolean) }) }),
    refuses: [{ tracking: true }],
    decides: ["/tracking"],
  },
  "a property that goes, beside a list of such": {
    old: closed({ tag: string, tags: list(string) }),
    now: closed({ tags: list(string) }),
    passes: [[{ tags: ["a"] }]],
    refuses: [{ tag: "a" }],
    decides: ["/tag"],
  },
  "a consent that is newly required": {
    old: open({}),
    now: open({ consent: { const: true } }, { required: ["consent"] }),
    refuses: [{}],
    decides: ["/consent"],
  },
  "elements of a tuple that change places": {
    old: open({ at: { type: "array", items: [said("Latitude", number), said("Longitude", number)] } }),
    now: open({ at: { type: "array", items: [said("Longitude", number), said("Latitude", number)] } }),
    passes: [[{}]],
    refuses: [{ at: [1, 2] }],
    decides: ["/at/0", "/at/1"],
  },
  "a rename beside a map that may have the same key": {
    old: open({ v: { anyOf: [closed({ my_n: string }), { type: "object", additionalProperties: number }] } }),
    now: open({ v: { anyOf: [closed({ myN: string }), { type: "object", additionalProperties: number }] } }),
    refuses: [{ v: { my_n: 1 } }],
    decides: ["/v/my_n"],
  },
  "a new name with the old description": {
    old: open({ name: said("What it is called"), b: string }, { required: ["name"] }),
    now: open({ b: string, title: said("What it is called") }, { required: ["title"] }),
    as: "patch",
    passes: [
      [
        { name: "Emma", b: "" },
        { title: "Emma", b: "" },
      ],
    ],
  },
  "a move between definitions, past a stranger in its position": {
    old: open(
      { trial: orNull(ref("trial")), stable: orNull(ref("stable")) },
      { definitions: { trial: closed({ noTabs: said("Refuse tabs") }), stable: closed({}) } },
    ),
    now: open(
      { trial: orNull(ref("trial")), stable: orNull(ref("stable")) },
      {
        definitions: { trial: closed({ semi: said("End with one") }), stable: closed({ noTabs: said("Refuse tabs") }) },
      },
    ),
    passes: [[{ trial: { noTabs: "on" } }, { trial: {}, stable: { noTabs: "on" } }], [{ trial: null }]],
    refuses: [{ trial: { noTabs: "on" }, stable: null }],
  },
  "values that go into new objects of one definition": {
    old: closed({ billingCity: string, shippingCity: string }),
    now: closed(
      { billing: ref("a"), shipping: ref("a") },
      {
        definitions: {
          a: closed({ city: string, land: { ...string, default: "NL" } }, { required: ["city", "land"] }),
        },
      },
    ),
    as: "patch",
    passes: [[{ shippingCity: "Delft" }, { shipping: { city: "Delft", land: "NL" } }], [{}]],
  },
  "values that come out of a closed object": {
    old: closed({ address: closed({ city: string }) }),
    now: closed({ city: string }),
    as: "patch",
    passes: [[{ address: { city: "Bath" } }, { city: "Bath" }]],
  },
  "values that come out of an open object": {
    old: closed({ address: open({ city: string }) }),
    now: closed({ city: string }),
    passes: [[{ address: { city: "Bath" } }, { city: "Bath" }]],
    refuses: [{ address: { city: "Bath", door: 1 } }],
    decides: ["/address"],
  },
  "an object that moves, and changes inside": {
    old: closed({ a: closed({ crew: closed({ size: { enum: ["extra_large"] } }) }), b: closed({}) }),
    now: closed({ a: closed({}), b: closed({ crew: closed({ size: { enum: ["extra-large"] } }) }) }),
    as: "patch",
    passes: [
      [
        { a: { crew: { size: "extra_large" } }, b: {} },
        { a: {}, b: { crew: { size: "extra-large" } } },
      ],
    ],
  },
  "the same schema in the same position": {
    old: open({ name: string, n: number }),
    now: open({ title: string, n: number }),
    passes: [[{ n: 1 }]],
    refuses: [{ name: "Emma" }],
    decides: ["/name"],
  },
  "look-alikes that mean something else": {
    old: closed({
      kg: said("The weight", number),
      enabled: said("The switch", boolean),
      minPrice: number,
      billing: closed({ city: string }),
      author: closed({ name: string, born: said("Of the author") }),
      press: closed({}),
      wait: said("In seconds", number),
    }),
    now: closed({
      grams: said("The weight", number),
      disabled: said("The switch", boolean),
      maxPrice: number,
      shipping: closed({ city: string }),
      author: closed({}),
      press: closed({ name: string, born: said("Of the press") }),
      wait: said("In milliseconds", number),
    }),
    passes: [[{ author: {} }]],
    refuses: [{ kg: 1 }, { enabled: true }, { minPrice: 1 }, { billing: {} }, { author: { name: "" } }, { wait: 1 }],
    decides: ["/kg", "/enabled", "/minPrice", "/billing", "/wait", "/author/name", "/author/born"],
  },
  "a property that many objects have, which one loses and another gains": {
    old: closed({ a: closed({ fix: said("How to fix") }), b: closed({}), c: closed({ fix: said("How to fix") }) }),
    now: closed({ a: closed({}), b: closed({ fix: said("How to fix") }), c: closed({ fix: said("How to fix") }) }),
    refuses: [{ a: { fix: "safe" } }],
    decides: ["/a/fix"],
  },
  "two heirs that are as good": {
    old: closed({ city: string }),
    now: closed({ home: closed({ city: string }), work: closed({ city: string }) }),
    refuses: [{ city: "Bath" }],
    decides: ["/city"],
  },
  "two values for one heir": {
    old: closed({ a: ref("d"), b: ref("d") }, { definitions: { d: closed({ city: string }) } }),
    now: closed({ a: ref("d"), b: ref("d"), city: string }, { definitions: { d: closed({}) } }),
    refuses: [{ b: { city: "Bath" } }],
    decides: ["/a/city"],
  },
  "names that swap": {
    old: closed({ from: said("The sender"), to: said("The receiver") }),
    now: closed({ from: said("The receiver"), to: said("The sender") }),
    refuses: [{ from: "A" }],
    decides: ["/from", "/to"],
  },
  "a removal with nothing new": {
    old: closed({ fax: string, extra: open({ telex: string }) }),
    now: closed({ extra: open({}) }),
    as: "patch",
    passes: [[{ fax: "1", extra: { telex: "2" } }, { extra: { telex: "2" } }]],
    notes: ["/extra/telex"],
  },
  "a removal from one use of a definition": {
    old: closed({ a: ref("d"), b: ref("d") }, { definitions: { d: closed({ x: string }) } }),
    now: closed({ a: ref("d"), b: closed({}) }, { definitions: { d: closed({ x: string }) } }),
    as: "module",
    passes: [
      [
        { a: { x: "1" }, b: { x: "2" } },
        { a: { x: "1" }, b: {} },
      ],
    ],
  },
  "a property that only the schema moves": {
    old: open({ l: list(ref("d")) }, { definitions: { d: open({ name: string }) } }),
    now: open(
      { l: ref("d") },
      {
        definitions: {
          d: { type: "array", oneOf: [{ ...list(open({ name: string })), minItems: 1 }, { maxItems: 0 }] },
        },
      },
    ),
    as: "patch",
    passes: [[{ l: [{ name: "Ada" }] }], [{ l: [] }]],
  },
  defaults: {
    old: open({ a: { ...string, default: "A" }, d: { default: 1 } }),
    now: open(
      {
        a: { ...string, default: "A" },
        b: ref("b"),
        c: { const: 3 },
        d: { default: 2 },
        e: { ...string, default: null },
        f: ref("b"),
      },
      { required: ["a", "b", "c"], definitions: { b: { type: "array", default: [] } } },
    ),
    as: "patch",
    passes: [[{}, { a: "A", b: [], c: 3 }], [{ a: "own", b: [1], c: 3 }]],
    notes: ["/d"],
  },
  "requirements without a usable default": {
    old: open({ a: string, b: string, c: { default: 1 } }),
    now: open({ a: string, b: { ...string, default: null }, c: { default: 2 } }, { required: ["a", "b", "c"] }),
    passes: [[{ a: "", b: "", c: 0 }]],
    refuses: [
      { b: "", c: 0 },
      { a: "", c: 0 },
      { a: "", b: "" },
    ],
    decides: ["/a", "/b", "/c"],
  },
  "tightened rules": {
    old: open({
      a: string,
      b: { ...string, maxLength: 9 },
      n: number,
      l: list(string),
      o: open({}),
      t: orNull(string),
      e: { enum: ["hard", "soft"] },
    }),
    now: open({
      a: { ...string, pattern: "Z$" },
      b: { ...string, maxLength: 2 },
      n: { type: "integer" },
      l: { ...list(string), uniqueItems: true },
      o: closed({}),
      t: string,
      e: { enum: ["hardcover", "soft"] },
    }),
    passes: [[{ a: "Z", b: "😀😀", n: 1, l: ["a"], o: {}, t: "", e: "soft" }]],
    refuses: [{ a: "x" }, { b: "abc" }, { n: 0.5 }, { l: ["a", "a"] }, { o: { x: 1 } }, { t: null }, { e: "hard" }],
    decides: ["/a", "/b", "/n", "/l", "/o", "/t", "/e"],
  },
  "loosened rules": {
    old: closed({
      a: { ...string, pattern: "^[a-c]+$", maxLength: 3 },
      n: { type: "integer", minimum: 1 },
      e: { enum: ["x"] },
    }),
    now: open({
      a: orNull({ ...string, pattern: "^[a-z]+$", maxLength: 4 }),
      n: { ...number, exclusiveMinimum: 0 },
      e: string,
    }),
    as: "patch",
    passes: [[{ a: "abc", n: 1, e: "x" }]],
  },
  "rules that only the validator can apply": {
    old: open({ a: string, o: open({ x: string, y: string }) }),
    now: open({
      a: { ...string, format: "email" },
      o: open({ x: string, y: string }, { if: { required: ["x"] }, then: { required: ["y"] } }),
    }),
    passes: [[{ a: "a@example.org", o: { y: "" } }]],
    decides: ["/a", "/o"],
  },
  "a tagged union": {
    old: open({
      l: list({
        oneOf: [tagged("by_card", { card_no: string }), tagged("cash", { card_no: string }), tagged("iou", {})],
      }),
    }),
    now: open({ l: list({ oneOf: [tagged("cash", { card_no: string }), tagged("by-card", { cardNo: string })] }) }),
    passes: [
      [
        {
          l: [
            { kind: "by_card", card_no: "1" },
            { kind: "cash", card_no: "2" },
          ],
        },
        {
          l: [
            { kind: "by-card", cardNo: "1" },
            { kind: "cash", card_no: "2" },
          ],
        },
      ],
    ],
    refuses: [{ l: [{ kind: "iou" }] }],
    decides: ["/l/*"],
  },
  "branches of a union that change, and places too": {
    old: open(
      { p: { oneOf: [ref("a"), ref("b")] } },
      { definitions: { a: tagged("by_card", { card_no: string }), b: tagged("cash", { card_no: string }) } },
    ),
    now: open(
      { p: { oneOf: [ref("a"), ref("b")] } },
      { definitions: { a: tagged("cash", { card_no: string }), b: tagged("by-card", { cardNo: string }) } },
    ),
    as: "patch",
    passes: [
      [{ p: { kind: "by_card", card_no: "1" } }, { p: { kind: "by-card", cardNo: "1" } }],
      [{ p: { kind: "cash", card_no: "1" } }],
    ],
  },
  "a value inside anyOf": {
    old: open({ a: orNull({ enum: ["in_use"] }) }),
    now: open({ a: orNull({ enum: ["in-use"] }) }),
    as: "patch",
    passes: [[{ a: "in_use" }, { a: "in-use" }], [{ a: null }]],
  },
  "values inside anyOf, of which only one is the same": {
    old: open({ a: orNull({ enum: ["in_use", "C++", "-1"] }) }),
    now: open({ a: orNull({ enum: ["IN-USE", "C", "1"] }) }),
    passes: [[{ a: "in_use" }, { a: "IN-USE" }], [{ a: null }]],
    refuses: [{ a: "C++" }, { a: "-1" }],
    decides: ["/a"],
  },
  "a recursive definition": {
    old: open({ top: ref("n") }, { definitions: { n: closed({ sub_nodes: list(ref("n")) }) } }),
    now: open({ top: ref("n") }, { definitions: { n: closed({ subNodes: list(ref("n")) }) } }),
    passes: [
      [
        { top: { sub_nodes: [{ sub_nodes: [{ sub_nodes: [] }] }] } },
        { top: { subNodes: [{ subNodes: [{ subNodes: [] }] }] } },
      ],
    ],
  },
  "text that looks like code": {
    old: closed({
      [HOSTILE]: said("Some words here"),
      e: { enum: [HOSTILE, 1] },
      ["__proto__"]: said("Other words here"),
    }),
    now: closed(
      {
        constructor: said("Some words here"),
        e: { enum: [1] },
        toString: said("Other words here"),
        [`${HOSTILE}2`]: { default: { ["__proto__"]: HOSTILE } },
      },
      { required: [`${HOSTILE}2`] },
    ),
    passes: [
      [
        { [HOSTILE]: "a", ["__proto__"]: "b" },
        { constructor: "a", toString: "b", [`${HOSTILE}2`]: { ["__proto__"]: HOSTILE } },
      ],
    ],
    refuses: [{ e: HOSTILE }],
    decides: ["/e"],
  },
};
