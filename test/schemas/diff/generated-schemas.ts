/** Small random schemas and documents over one tiny vocabulary, so that they often meet. */
export function generator(seed: number, unevaluated = true) {
  let state = seed;
  const random = () => {
    state = (state + 0x6d2b79f5) | 0;
    const mixed = Math.imul(state ^ (state >>> 15), 0x85ebca6b);
    return ((Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
  const below = (end: number) => Math.floor(random() * end);
  const pick = <T>(...items: T[]) => items[below(items.length)]!;
  const some = <T>(least: number, most: number, make: () => T) =>
    Array.from({ length: least + below(most - least + 1) }, make);
  const key = () => pick("a", "b", "c", "ab");
  const number = () => pick(0, 1, 2, 3, -1, 0.5, 1.5, 6);
  const pattern = () => pick("^a", "b$", "^[ab]+$", "^.$", "c", "^(?!a)");
  const typeName = () => pick("null", "boolean", "integer", "number", "string", "array", "object", "object");
  const mapOf = (name: () => string, make: () => unknown) => Object.fromEntries(some(1, 2, () => [name(), make()]));

  const document = (depth = 3): unknown =>
    pick<() => unknown>(
      () =>
        pick<unknown>(null, true, false, number(), number(), number(), "", "ba", "2020-01-31", "a@b.c", key(), key()),
      () => (depth > 0 ? some(0, 3, () => document(below(depth))) : number()),
      () =>
        depth > 0 ? Object.fromEntries(some(0, 3, () => [pick(key(), key(), "z"), document(below(depth))])) : key(),
    )();

  /** References stand only below a property or an item, where they cannot loop. */
  const keyword = (depth: number, nested: boolean): object => {
    const same = () => schema(depth - 1, nested);
    const inner = () => schema(depth - 1, true);
    const leaves = [
      () => ({ type: typeName() }),
      () => ({ type: [...new Set(some(1, 3, typeName))] }),
      () => ({ enum: some(1, 3, () => document(below(2))) }),
      () => ({ const: document(below(2)) }),
      () => ({ [pick("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum")]: number() }),
      () => ({ multipleOf: pick(2, 3, 0.5, 1.5) }),
      () => ({ [pick("min", "max") + pick("Length", "Items", "Properties")]: below(4) }),
      () => pick<object>({ pattern: pattern() }, { format: pick("date", "email", "hostname", "int32") }),
      () => ({ required: [...new Set(some(1, 2, key))] }),
      () => pick<object>({ uniqueItems: true }, { dependentRequired: { [key()]: [key()] } }),
      () => (nested ? { $ref: pick("#", "#/$defs/d") } : {}),
    ];
    const branches = [
      () => ({ properties: mapOf(key, inner) }),
      () => ({ properties: mapOf(key, inner), additionalProperties: pick(false, inner()) }),
      () => ({ patternProperties: mapOf(pattern, inner) }),
      () => ({ [pick("additionalProperties", "propertyNames", "items", "items")]: inner() }),
      () => ({ prefixItems: some(1, 2, inner) }),
      () => ({ contains: inner(), ...pick({}, { minContains: below(3) }, { maxContains: below(3) }) }),
      () => ({ [pick("allOf", "anyOf", "oneOf")]: some(1, 3, same) }),
      () => ({ [pick("anyOf", "oneOf")]: some(2, 3, same) }),
      () => ({ not: same() }),
      () => pick<object>({ if: same(), then: same(), else: same() }, { dependentSchemas: mapOf(key, same) }),
      () => (unevaluated ? { [pick("unevaluatedProperties", "unevaluatedItems")]: pick(false, inner()) } : {}),
    ];
    return pick(...(depth > 0 && random() < 0.65 ? branches : leaves))();
  };
  const schema = (depth: number, nested: boolean): any =>
    random() < 0.06 ? random() < 0.6 : Object.assign({}, ...some(1, 3, () => keyword(depth, nested)));

  const root = () => ({ ...keyword(2, false), ...schema(below(4), false), $defs: { d: schema(2, false) } });

  /** The same schema with one keyword added, changed or removed somewhere. */
  const edited = (original: any) => {
    const copy = structuredClone(original);
    const places: any[] = [];
    const collect = (part: any) => {
      if (typeof part !== "object") return;
      places.push(part);
      for (const name of ["properties", "patternProperties", "$defs", "allOf", "anyOf", "oneOf", "prefixItems"])
        Object.values(part[name] ?? {}).forEach(collect);
      for (const name of ["items", "not", "if", "then", "contains", "additionalProperties"]) collect(part[name]);
    };
    collect(copy);
    const place = pick(...places);
    if (random() < 0.5) Object.assign(place, keyword(1, false));
    else delete place[pick(...Object.keys(place).filter((name) => name !== "$defs"))];
    return copy;
  };

  const pair = () => {
    const first = root();
    return [first, random() < 0.8 ? edited(first) : root()];
  };

  /** Several schemas that share their definitions, with no reference to the root. */
  const family = (count: number) => {
    const text = JSON.stringify([schema(2, false), some(count, count, () => schema(below(3), false))]);
    const [d, members] = JSON.parse(text.replaceAll('"#"', '"#/$defs/d"'));
    return { $defs: { d }, members: members as any[] };
  };
  return { pair, family, document };
}
