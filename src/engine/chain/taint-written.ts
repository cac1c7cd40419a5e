import { attempt } from "../errors/attempt.js";
import { clone } from "../json/copy.js";
import type { JsonObject } from "../json/value.js";
import { membersOf, sameMembers, type Call, type Mark } from "./object-marks.js";

/** Runs the calls again, and taints those of the objects that they write to, even if they write what is there already. */
export function taintWritten(objects: [JsonObject, Mark][], calls: Set<Call>, isAsync: boolean): Promise<void> | void {
  const restores = objects.map(([object, mark]) => {
    const entries = Object.entries(Object.getOwnPropertyDescriptors(object));
    for (const [key, value] of Object.entries(object)) {
      // With its values gone, `??=` and a `push` of what is missing write too. Calls beside it must not see it so.
      if (!isAsync) {
        if (typeof value !== "object") Reflect.deleteProperty(object, key);
      } else if (!Array.isArray(object)) {
        Reflect.defineProperty(object, key, { get: () => value, set: () => (mark.isTainted = true) });
      }
    }
    const members = membersOf(object);
    return () => {
      mark.isTainted ||= !sameMembers(object, members);
      for (const key of Object.keys(object)) Reflect.deleteProperty(object, key);
      for (const [key, descriptor] of entries) Reflect.defineProperty(object, key, descriptor);
    };
  });
  const restore = (): void => restores.forEach((it) => it());
  const settled = Promise.allSettled([...calls].map(({ run, input }) => attempt(() => run(clone(input)))));
  return isAsync ? settled.then(restore) : restore();
}
