import { stepName } from "../../engine/chain/label.js";
import { messageOf } from "../../engine/errors/error.js";
import { versionSubjects } from "../../repository/compare/subjects.js";
import { draftPatch, type DraftedPatch } from "../../repository/drafts/draft-patch.js";
import { planBetween } from "../../repository/drafts/plan-between.js";
import type { TypeFolder } from "../../repository/folders/type-folder.js";
import { assertFindable } from "../../repository/model/nesting-plan.js";
import { decisionInWords, editsInWords, type Remark } from "../../schemas/step-plan/remarks.js";
import { draftModule } from "./draft-module.js";
import { sealModule, sealPatch } from "./seal.js";

export interface DraftedStep {
  kind: "patch" | "module";
  /** Of its file, which belongs in the type's folder of steps. */
  name: string;
  text: string;
  /** What it does to documents. */
  edits: Remark[];
  /** What it leaves to decide. Until then it does not compile, and fails the documents that this concerns. */
  decisions: Remark[];
  /** What documents may trip over, although they stay valid. */
  notes: Remark[];
}

export interface DraftOptions {
  /** Write a module even where a patch is enough. */
  module?: boolean;
}

/** The step between two versions, as far as their schemas tell it. It writes nothing into the repository. */
export function draftStep(type: TypeFolder, from: string, to: string, options: DraftOptions = {}): DraftedStep {
  const subjects = versionSubjects(type, from, to);
  const plan = planBetween(subjects);
  const stem = stepName("upgrade", from, to);
  try {
    assertFindable(type, type.version(from), type.version(to), stem);
  } catch (error) {
    plan.root.decisions.push({
      problem: `holds others that the runner cannot find. ${messageOf(error).replace(/\.$/, "")}`,
    });
  }
  const edits = plan.places.flatMap((place) => [...editsInWords(place).values()]);
  const decisions = plan.places.flatMap((place) => place.decisions.map((it) => decisionInWords(place, it)));
  const told = { edits, decisions, notes: plan.notes };
  const patch = options.module || decisions.length > 0 ? undefined : draftPatch(subjects, plan);
  return patch?.gaps.length === 0
    ? { kind: "patch", name: `${stem}.json`, text: sealPatch(withNotes(patch)), ...told }
    : { kind: "module", name: `${stem}.ts`, text: sealModule(draftModule(type, from, to, plan)), ...told };
}

/** A reviewer sees the file, and not what the command printed. */
function withNotes({ operations, notes }: DraftedPatch): object[] {
  const told = notes.length > 0 && { notes: notes.map(({ message }) => message) };
  return operations.map((operation, index) => ({ ...operation, ...(index === 0 && told) }));
}
