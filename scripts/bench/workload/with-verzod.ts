import { createVersionedEntity, defineVersion } from "verzod";
import { z } from "zod";
import to2 from "./steps/upgrade_v2_from_v1.js";
import to3 from "./steps/upgrade_v3_from_v2.js";
import to4 from "./steps/upgrade_v4_from_v3.js";
import to5 from "./steps/upgrade_v5_from_v4.js";

const text = z.string();
const address = z.strictObject({ street: text, city: text, zip: text });

function schema(version: number): z.ZodType {
  const count = version < 3 ? "qty" : "quantity";
  const item = z.strictObject({ sku: text, title: text, [count]: z.number().int().min(1), price: z.number().min(0) });
  return z.strictObject({
    schemaVersion: z.literal(String(version)),
    id: z.number().int(),
    placedAt: text,
    state: z.enum(["open", "paid", "shipped", "returned"]),
    customer: z.strictObject({
      ...(version < 2 ? { name: text } : { given: text, family: text }),
      email: text,
      loyal: z.boolean(),
    }),
    ...(version < 4 && { address }),
    items: z.array(item).min(1),
    weight: z.number(),
    note: text,
    ...(version >= 4 && { shipping: z.strictObject({ address, method: z.enum(["post", "freight"]) }) }),
    ...(version === 5 && { totalCents: z.number().int() }),
  });
}

/** verzod validates only the input, so each step checks its own result, as the other contenders do. */
function version(number: number, step: (order: never) => object) {
  const own = schema(number);
  const up = (old: unknown): unknown => own.parse({ ...step(old as never), schemaVersion: String(number) });
  return defineVersion({ initial: false, schema: own, up });
}

const entity = createVersionedEntity({
  latestVersion: 5,
  versionMap: {
    1: defineVersion({ initial: true, schema: schema(1) }),
    2: version(2, to2),
    3: version(3, to3),
    4: version(4, to4),
    5: version(5, to5),
  },
  getVersion: (order) => Number((order as { schemaVersion: string }).schemaVersion),
});

export function upgradeWithVerzod(order: unknown): unknown {
  const result = entity.safeParse(order);
  if (result.type !== "ok") throw new Error(result.error.type);
  return result.value;
}
