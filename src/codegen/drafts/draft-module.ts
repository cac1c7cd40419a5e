import { formatPointer } from "../../engine/json/pointer.js";
import type { TypeFolder } from "../../repository/folders/type-folder.js";
import type { Plan } from "../../schemas/step-plan/plan.js";
import { oldPathsOf } from "../../schemas/step-plan/remarks.js";
import { RepositoryNames } from "../types/names.js";
import { comment, indented, literal } from "./source-text.js";
import { Statements } from "./statements.js";

const HOW_TO_DECIDE = [
  'Each "satisfies never" marks what is left to decide, and keeps this file from compiling. Put your own code in its',
  "place, or delete those two words to go on refusing such documents.",
];

/** The text of a TypeScript step that carries a plan out. */
export function draftModule(type: TypeFolder, from: string, to: string, plan: Plan): string {
  const names = new RepositoryNames(type.repository);
  const [older, newer] = [names.version(type.name, from), names.version(type.name, to)];
  const statements = new Statements(plan);
  const body = statements.at(plan.root, "document");
  const declarations = [...statements.declarations, ...statements.tools.declarations];
  const imported = [
    older,
    newer,
    "Step",
    ...(declarations.some((it) => it.includes(": StepContext")) ? ["StepContext"] : []),
  ];
  const remarks = [
    ...(plan.places.some(({ decisions }) => decisions.length > 0) ? HOW_TO_DECIDE : []),
    ...plan.notes.map(({ message }) => `Note: ${message}`),
  ];
  const step = [
    ...remarks.map(comment),
    `const upgrade: Step<${older}, ${newer}> = (input${statements.usesContext ? ", context" : ""}) => {`,
    ...indented(["const document: unknown = input;", ...body, `return document as unknown as ${newer};`]),
    "};",
    "export default upgrade;",
  ];
  const sections = [
    `import type { ${imported.join(", ")} } from ${literal(`../../generated/${names.of(type.name).module}.js`)};`,
    `/** Pointers to the input that this step drops or rewrites on purpose. */
export const consumes: string[] = ${literal(consumed(plan))};`,
    step.join("\n"),
    ...declarations,
  ];
  return `${sections.join("\n\n")}\n`;
}

function consumed({ places }: Plan): string[] {
  const pointers = places.flatMap((place) => {
    const deleted = place.removals.filter(({ emptied }) => !emptied).map(({ name }) => formatPointer([name]));
    const below = place.renames.length > 0 ? ["", ...deleted] : deleted;
    return below.flatMap((end) => oldPathsOf(place).map((path) => path + end));
  });
  return [...new Set(pointers)];
}
