/*
 * Random unions, with changes to them. Both schemas and both documents are written from a plain description, and so
 * owe nothing to the patch that is to lead from one to the other.
 */
import fc from "fast-check";
import { schema } from "../../support/repositories.js";
import { STEP, add, move, remove, replace } from "./patched.js";

/** What the fields of one branch are called, and the values that it lists. */
interface Branch {
  id: number;
  tag: string;
  text?: string;
  count: string;
  state: string;
  added?: boolean;
}
interface Described {
  key: string;
  street: string;
  branches: Branch[];
}
interface Value {
  branch: number;
  hasText: boolean;
  inner: Value[];
}

const style = fc.record({
  form: fc.constantFrom("oneOf", "anyOf", "ref", "allOf", "if"),
  tagBy: fc.constantFrom("const", "enum"),
  place: fc.constantFrom("property", "array", "map", "nullable"),
  isClosed: fc.boolean(),
  listsTags: fc.boolean(),
});
type Style = typeof style extends fc.Arbitrary<infer It> ? It : never;

const CHANGES = ["rename", "swap", "add", "remove", "state", "shared", "tag", "tags", "key", "insert"] as const;
const change = fc.tuple(fc.constantFrom(...CHANGES), fc.nat(2));
const valueTo = (depth: number): fc.Arbitrary<Value> =>
  fc.record({
    branch: fc.nat(2),
    hasText: fc.boolean(),
    inner: depth > 0 ? fc.array(valueTo(depth - 1), { maxLength: 2 }) : fc.constant([]),
  });

const ref = (name: string) => ({ $ref: `#/definitions/${name}` });
const listing = ({ tagBy }: Style, tag: string) => (tagBy === "const" ? { const: tag } : { enum: [tag] });
const listsTags = (style: Style): boolean => style.listsTags || style.form === "if";

function branchSchema(style: Style, { key }: Described, { id, tag, text, count, state, added }: Branch) {
  const properties = {
    [key]: style.form === "if" ? {} : listing(style, tag),
    ...(text && { [text]: { type: "string" } }),
    [count]: { type: "integer" },
    state: { anyOf: [{ type: "integer" }, { enum: [state, "off"] }, { type: "string", pattern: "^x-" }] },
    ...(added && { added: { default: id } }),
    address: ref("address"),
    inner: { items: ref("union") },
  };
  const own = { type: "object", properties, ...(style.isClosed && { additionalProperties: false }) };
  if (style.form === "if") return { if: { properties: { [key]: listing(style, tag) } }, then: own };
  return style.form === "allOf" ? { allOf: [ref("base"), own] } : { ...own, required: [key] };
}

const LISTS = { oneOf: "oneOf", anyOf: "anyOf", ref: "oneOf", allOf: "oneOf", if: "allOf" };

function body(style: Style, described: Described) {
  const { key, street, branches } = described;
  const schemas = branches.map((it) => branchSchema(style, described, it));
  const union = {
    ...(listsTags(style) && { properties: { [key]: { enum: branches.map((it) => it.tag) } }, required: [key] }),
    [LISTS[style.form]]: style.form === "ref" ? branches.map(({ id }) => ref(`b${id}`)) : schemas,
  };
  const places = {
    property: ref("union"),
    array: { items: ref("union") },
    map: { additionalProperties: ref("union") },
    nullable: { anyOf: [ref("union"), { type: "null" }] },
  };
  return {
    properties: { it: places[style.place] },
    definitions: {
      union,
      base: { required: [key] },
      address: { properties: { [street]: {} }, additionalProperties: false },
      ...(style.form === "ref" && Object.fromEntries(branches.map(({ id }, at) => [`b${id}`, schemas[at]]))),
    },
  };
}

function documentOf({ place }: Style, { key, street, branches }: Described, values: Value[]) {
  const written = ({ branch, hasText, inner }: Value): object => {
    const { id, tag, text, count, state, added } = branches.find((it) => it.id === branch) as Branch;
    return {
      [key]: tag,
      ...(hasText && text && { [text]: "words" }),
      [count]: 7,
      state,
      ...(added && { added: id }),
      address: { [street]: 1 },
      inner: inner.map(written),
    };
  };
  const all = values.map(written);
  return { it: place === "array" ? all : place === "map" ? { ...all } : all[0] };
}

/** Makes a change to the description, and gives the operations that say the same. */
function operationsFor(style: Style, described: Described, [kind, id]: [(typeof CHANGES)[number], number]): object[] {
  const { branches } = described;
  const branch = branches.find((it) => it.id === id) as Branch;
  const list = `/definitions/union/${LISTS[style.form]}`;
  const below = { oneOf: "", anyOf: "", ref: "", allOf: "/allOf/1", if: "/then" }[style.form];
  const at = (name: string, of = branch): string =>
    `${style.form === "ref" ? `/definitions/b${of.id}` : `${list}/${branches.indexOf(of)}${below}`}/properties/${name}`;
  const tagAt = (name: string, of: Branch): string => at(name, of).replace("/then/", "/if/");
  const around = (name: string): string => `/definitions/union/properties/${name}`;
  const retag = (of: Branch, tag: string): object[] => {
    of.tag = tag;
    const own = `${tagAt(described.key, of)}/${style.tagBy === "const" ? "const" : "enum/0"}`;
    const paths = listsTags(style) ? [`${around(described.key)}/enum/${branches.indexOf(of)}`, own] : [own];
    return paths.map((path) => ({ ...replace(path, tag), intended: true }));
  };
  const { text, count } = branch;
  switch (kind) {
    case "rename":
      return [move(at(count), at((branch.count = `${count}2`)))];
    case "swap":
      if (!text) return [];
      [branch.text, branch.count] = [count, text];
      return [move(at(text), at("spare")), move(at(count), at(text)), move(at("spare"), at(count))];
    case "add":
      branch.added = true;
      return [add(at("added"), { default: id })];
    case "remove":
      delete branch.text;
      return text ? [remove(at(text))] : [];
    case "state":
      return [replace(`${at("state")}/anyOf/1/enum/0`, (branch.state = "active"))];
    case "shared":
      return [
        move(
          "/definitions/address/properties/street",
          `/definitions/address/properties/${(described.street = "road")}`,
        ),
      ];
    case "tag":
      return retag(branch, `${branch.tag}2`);
    case "tags": {
      const other = branches.find((it) => it.id === (id + 1) % 3) as Branch;
      const { tag } = branch;
      return [...retag(branch, other.tag), ...retag(other, tag)];
    }
    case "key": {
      described.key = "type";
      const owners = branches.flatMap((of) =>
        [...(style.form === "if" ? [tagAt] : []), at].map((way) => (name: string) => way(name, of)),
      );
      return [...owners, ...(listsTags(style) ? [around] : [])].map((path) => move(path("kind"), path("type")));
    }
    case "insert": {
      const fresh = { id: 3, tag: "d", text: "text", count: "count", state: "on" };
      branches.splice(id, 0, fresh);
      const written = branchSchema(style, described, fresh);
      return [
        ...(listsTags(style) ? [add(`${around(described.key)}/enum/${id}`, "d")] : []),
        ...(style.form === "ref"
          ? [add("/definitions/b3", written), add(`${list}/${id}`, ref("b3"))]
          : [add(`${list}/${id}`, written)]),
      ];
    }
  }
}

export const unionSample = fc
  .tuple(
    style,
    fc.uniqueArray(change, { selector: ([kind]) => kind, minLength: 1, maxLength: 5 }),
    fc.array(valueTo(2), { minLength: 1, maxLength: 3 }),
  )
  .map(([style, changes, values]) => {
    const branches = ["a", "b", "c"].map((tag, id) => ({ id, tag, text: "text", count: "count", state: "on" }));
    const first: Described = { key: "kind", street: "street", branches };
    const second = structuredClone(first);
    // A condition that a patch has written cannot be followed, so a new one comes last.
    if (style.form === "if") changes.sort(([a], [b]) => Number(a === "insert") - Number(b === "insert"));
    const patch = changes.flatMap((it) => operationsFor(style, second, it));
    return {
      files: {
        current_version: "doc 2\n",
        "schemas/doc/1/schema.json": schema("1", undefined, body(style, first)),
        "schemas/doc/2/schema.json": schema("2", "1", body(style, second)),
        [`upgrades/doc/${STEP}`]: patch,
      },
      before: { schemaVersion: "1", ...documentOf(style, first, values) },
      after: { schemaVersion: "2", ...documentOf(style, second, values) },
      isLossy: changes.some(([kind]) => kind === "remove"),
    };
  });
