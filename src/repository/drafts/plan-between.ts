import { assertWellFormed } from "../../schemas/diff/inclusion.js";
import { deref, type SchemaObject } from "../../schemas/linking/linked.js";
import { isPart } from "../../schemas/reading/part.js";
import { planStep, type Plan } from "../../schemas/step-plan/plan.js";
import type { Version } from "../../schemas/step-plan/walk.js";
import type { Subject, Subjects } from "../compare/subjects.js";

export function planBetween({ from, to, versionAt }: Subjects): Plan {
  [from, to].forEach(assertWellFormed);
  return planStep(versionOf(from), versionOf(to), versionAt);
}

function versionOf({ linked: { schema, origins }, repository }: Subject): Version {
  const embedded = new Map<SchemaObject, string>();
  for (const [ref, { file, pointer }] of origins) {
    const type = ref !== "#" && pointer === "" ? repository?.typeAround(file) : undefined;
    const part = deref(schema, ref);
    if (isPart(part) && type?.versions.some((it) => it.file === file)) embedded.set(part, type.name);
  }
  return { schema, embedded };
}
