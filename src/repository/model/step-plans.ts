import type { StepKind } from "../../engine/chain/model.js";
import { SchemachainError } from "../../engine/errors/error.js";
import type { Nesting } from "../../engine/nesting/nesting.js";
import { assertFindable, planNesting } from "./nesting-plan.js";
import { compilePatch, type CompiledPatch } from "../patches/compile.js";
import type { Program } from "../../engine/patches/program.js";
import { languageOf } from "../steps/languages.js";
import { isRunnable } from "../steps/load.js";
import { groupByLink, type StepFile } from "../folders/step-files.js";
import type { TypeFolder } from "../folders/type-folder.js";

/** How one link is taken in one direction. What its functions return is plain JSON. */
export interface StepPlan {
  direction: StepKind;
  from: string;
  to: string;
  /** The link's files. A derived downgrade has those of its upgrade. */
  twins: [StepFile, ...StepFile[]];
  /** Present where the step is a patch, or the reverse of one. `program` throws `BAD_REPOSITORY`. */
  patch?: { file: string; program(): Program };
  nesting(): Nesting | undefined;
}

export const isPatch = (file: StepFile): boolean => file.extension === ".json";

/** What stands for the file of the downgrade that follows from a patch. */
export const reversedName = (patch: string): string => `${patch} (reversed)`;

/** A second patch or a module for a patch's link. A step in another language is a twin, and no rival. */
export function rivalOf(patch: StepFile, twins: readonly StepFile[]): StepFile | undefined {
  return twins.find((it) => it !== patch && (isPatch(it) || languageOf(it) === "ts"));
}

/** One plan for each link and direction that has a step, and for each downgrade that follows from a patch. */
export function stepPlans(type: TypeFolder): StepPlan[] {
  const links = groupByLink(type.steps.filter((file) => isPatch(file) || isRunnable(file, type.repository)));
  return links.flatMap((twins) => {
    const { direction, from, to } = twins[0];
    const patch = twins.find(isPatch);
    const plan = planOf(type, twins, direction, from, to);
    if (!patch) return plan;
    let compiled: CompiledPatch | undefined;
    const compile = (): CompiledPatch => (compiled ??= compileStep(type, patch, twins));
    const checked = (program: Program, start: string, end: string): Program => {
      assertFindable(type, type.version(start), type.version(end), patch.name);
      return program;
    };
    const forward = { ...plan, patch: { file: patch.name, program: () => checked(compile().forward, from, to) } };
    const isWritten = links.some(([it]) => it.direction === "downgrade" && it.from === to && it.to === from);
    const backward = direction === "upgrade" && !isWritten ? reverseOf(compile) : undefined;
    if (!backward) return forward;
    const reversed = { file: reversedName(patch.name), program: () => checked(backward, to, from) };
    return [forward, { ...planOf(type, twins, "downgrade", to, from), patch: reversed }];
  });
}

function planOf(type: TypeFolder, twins: StepPlan["twins"], direction: StepKind, from: string, to: string): StepPlan {
  return { direction, from, to, twins, nesting: () => planNesting(type, type.version(from), type.version(to)) };
}

function compileStep(type: TypeFolder, patch: StepFile, twins: StepFile[]): CompiledPatch {
  const step = patch.name;
  const rival = rivalOf(patch, twins);
  if (rival) {
    const message = `${step} and ${rival.name} are steps for the same link. Keep one.`;
    throw new SchemachainError("BAD_REPOSITORY", message, { step });
  }
  try {
    return compilePatch(
      type.repository.schemas,
      type.version(patch.from).file,
      patch.path,
      type.version(patch.to).file,
      type.settings.formats,
    );
  } catch (cause) {
    if (!(cause instanceof SchemachainError)) throw cause;
    throw new SchemachainError(cause.code, cause.message, { step, cause });
  }
}

/** A broken patch has no reverse. It is reported by `check`, and to the documents that need it. */
function reverseOf(compile: () => CompiledPatch): Program | undefined {
  try {
    return compile().backward;
  } catch (error) {
    if (error instanceof SchemachainError) return undefined;
    throw error;
  }
}

/** The TypeScript or JavaScript file among the twins of a step. */
export function moduleOf({ twins }: StepPlan): StepFile | undefined {
  return twins.find((file) => languageOf(file) === "ts");
}
