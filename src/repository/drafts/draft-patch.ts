import { parse } from "../../engine/json/document.js";
import { readSchemaFile } from "../../schemas/linking/schema-text.js";
import { originsOfParts } from "../../schemas/reading/located.js";
import { isPart, namedIn } from "../../schemas/reading/part.js";
import { onlyWayTo, type Place } from "../../schemas/step-plan/place.js";
import type { Plan } from "../../schemas/step-plan/plan.js";
import { decisionInWords, editsInWords, type Remark } from "../../schemas/step-plan/remarks.js";
import type { Subjects } from "../compare/subjects.js";
import { EditOperations, type Wanted } from "./edit-operations.js";
import { EditSites } from "./edit-sites.js";
import type { DraftedOperation } from "./patch-writer.js";
import { planBetween } from "./plan-between.js";

export interface DraftedPatch {
  /** Turns the old schema into the new one. */
  operations: DraftedOperation[];
  /** What documents need, and the patch does not do. */
  gaps: Remark[];
  notes: Remark[];
}

/** As much of a plan as a patch can do. The patch compiler has the last word on each edit. */
export function draftPatch(subjects: Subjects, plan = planBetween(subjects)): DraftedPatch {
  const sites = new EditSites(subjects.from, plan);
  const all = plan.places.flatMap((place) => [...editsInWords(place)].map(([edit, words]) => ({ place, edit, words })));
  const [next, isNew] = [readSchemaFile(subjects.to.file, parse), newProperties(subjects, plan)];
  // A later edit may count on the moves, and each kind on those before it.
  const stage = ({ edit }: Wanted): number => ("source" in edit ? 0 : "value" in edit ? 2 : 1);
  for (let wanted = all.toSorted((a, b) => stage(a) - stage(b)); ;) {
    const attempt = new EditOperations(subjects, sites);
    const unwritten = wanted.filter((it) => !attempt.write(it));
    if (unwritten.length === 0) attempt.writer.become("", next, (pointer) => isNew.has(pointer));
    const failed = unwritten.length > 0 ? unwritten : attempt.refusedByCompiler();
    if (failed.length > 0) {
      // An object that is deleted because it has been emptied would take along a value that stays.
      const isStranded = ({ place, edit }: Wanted): boolean =>
        "emptied" in edit && failed.some(leaves(place, edit.name));
      wanted = wanted.filter((it) => !failed.includes(it) && !isStranded(it) && !failed.some(feeds(it)));
      continue;
    }
    const undone = all.filter((it) => !wanted.includes(it));
    const gaps = [
      ...plan.places.flatMap((place) => place.decisions.map((it) => decisionInWords(place, it))),
      ...undone.map(({ words }) => ({ ...words, message: `${words.message} A patch cannot do that here.` })),
    ];
    return { operations: attempt.writer.operations, gaps, notes: plan.notes };
  }
}

/** Tells the moves that take a value out of a property. */
function leaves(place: Place, name: string): (other: Wanted) => boolean {
  const isInside = (inner: Place): boolean => {
    const link = onlyWayTo(inner);
    return link !== undefined && ((link.from === place && link.name === name) || isInside(link.from));
  };
  return ({ edit }) => "source" in edit && isInside(edit.source.holder);
}

/** Tells the move whose value a fill would stand in for. */
function feeds({ place, edit: fill }: Wanted): (other: Wanted) => boolean {
  return ({ edit }) =>
    "value" in fill && "source" in edit && edit.target.holder === place && edit.target.name === fill.name;
}

/** Pointers into the new schema, to the properties that old documents do not have. */
function newProperties({ to }: Subjects, { places }: Plan): Set<string> {
  const origins = originsOfParts(to.linked);
  const pointers = places.flatMap(({ properties, now }) =>
    properties
      .filter(({ old }) => !old)
      .flatMap(({ name }) => now.objectParts.map((part) => namedIn(part, name)).filter(isPart))
      .flatMap((schema) => origins.get(schema) ?? []),
  );
  return new Set(pointers.filter(({ file }) => file === to.file).map(({ pointer }) => pointer));
}
