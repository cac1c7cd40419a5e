import { objectsIn } from "../json/objects-in.js";
import { fills } from "../patches/visits.js";

/** The objects that patches have filled in. They come from the new schema, so an embedded document among them is new. */
export const filledDefaults = new WeakSet<object>();

export function watchDefaults(): void {
  fills.note = (value) => {
    if (typeof value === "object") for (const object of objectsIn(value)) filledDefaults.add(object);
    return value;
  };
}
