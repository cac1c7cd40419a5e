import { Ajv } from "ajv";
import { schemas } from "./schemas.js";
import to2 from "./steps/upgrade_v2_from_v1.js";
import to3 from "./steps/upgrade_v3_from_v2.js";
import to4 from "./steps/upgrade_v4_from_v3.js";
import to5 from "./steps/upgrade_v5_from_v4.js";

interface Marked {
  schemaVersion: string;
}

const ajv = new Ajv({ strict: false });
const validators = schemas.map((schema) => ajv.compile(schema));
const steps = [to2, to3, to4, to5] as unknown as ((order: Marked) => Marked)[];

/** The upgrade that a user would write: the same steps, with Ajv at every hop. */
export function upgradeByHand(input: unknown): Marked {
  let order = input as Marked;
  for (let version = Number(order.schemaVersion); ; version++) {
    if (!validators[version - 1]?.(order)) throw new Error(`Not a valid version ${version}`);
    const step = steps[version - 1];
    if (!step) return order;
    order = step(order);
    order.schemaVersion = String(version + 1);
  }
}
