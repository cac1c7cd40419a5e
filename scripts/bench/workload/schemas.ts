const text = { type: "string" };
const closed = (properties: Record<string, object>) => ({
  type: "object",
  properties,
  required: Object.keys(properties),
  additionalProperties: false,
});

const address = closed({ street: text, city: text, zip: text });

function schema(version: number): object {
  const count = version < 3 ? "qty" : "quantity";
  const item = closed({
    sku: text,
    title: text,
    [count]: { type: "integer", minimum: 1 },
    price: { type: "number", minimum: 0 },
  });
  return {
    ...(version > 1 && { previousVersion: String(version - 1) }),
    ...closed({
      schemaVersion: { const: String(version) },
      id: { type: "integer" },
      placedAt: text,
      state: { enum: ["open", "paid", "shipped", "returned"] },
      customer: closed({
        ...(version < 2 ? { name: text } : { given: text, family: text }),
        email: text,
        loyal: { type: "boolean" },
      }),
      ...(version < 4 ? { address } : { shipping: closed({ address, method: { enum: ["post", "freight"] } }) }),
      items: { type: "array", minItems: 1, items: item },
      weight: { type: "number" },
      note: text,
      ...(version === 5 && { totalCents: { type: "integer" } }),
    }),
  };
}

/** The schemas of versions 1 to 5. */
export const schemas = [1, 2, 3, 4, 5].map(schema);
