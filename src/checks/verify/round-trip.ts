import { parse } from "../../engine/json/document.js";
import { reversedName } from "../../repository/model/step-plans.js";
import type { Path } from "../losses/remainder.js";
import { covering, isBookkeeping } from "../losses/exemptions.js";
import { firstDifference } from "./differences.js";
import type { Success } from "../../repository/step-thread/calls.js";
import type { Symptom } from "./report.js";
import type { Bench, Subject } from "./subjects.js";

/**
 * Checks that a downgrade gives back what its upgrade got. What either step consumes may come back otherwise, as
 * long as the upgrade makes the same of it: then the difference was dropped on the way up, and no downgrade could know.
 */
export async function roundTrip(
  { type, step, reverse }: Subject,
  document: unknown,
  upgraded: Success,
  { now, seconds }: Bench,
): Promise<Symptom | undefined> {
  if (!reverse) return undefined;
  const symptom = (problem: string, more: Partial<Symptom>): Symptom => {
    const message = `${reverse.file} does not undo ${step.file}: ${problem}`;
    return { ...more, code: "NO_ROUND_TRIP", step: reverse.file, message };
  };
  const back = await now.run(reverse, upgraded.json, seconds);
  if ("error" in back && back.error.code === "REFUSED") return undefined;
  // Nobody asked for the reverse of a patch, so it obliges nobody to write downgrades for the documents inside.
  if ("error" in back && back.error.code === "NO_PATH" && reverse.file === reversedName(step.file)) return undefined;
  if ("error" in back) return symptom(`it fails on that step's result. ${back.error.message}`, back.error);

  const restored = parse(back.json);
  const isData = (path: Path): boolean => !isBookkeeping(path, type.version(step.from));
  const changed = firstDifference(document, restored, isData);
  if (!changed) return undefined;

  // A patch consumes "", which says only that its drops are deliberate.
  const droppedGoingDown = back.consumes.filter((pointer) => pointer !== "");
  const undeclared = (consumes: readonly string[]) => {
    const isConsumed = covering(consumes);
    return (path: Path): boolean => isData(path) && !isConsumed(path);
  };
  const unexcused = firstDifference(document, restored, undeclared([...upgraded.consumes, ...droppedGoingDown]));
  if (unexcused) {
    const { pointer, left, right } = unexcused;
    const advice = `Restore it, or add it to the upgrade's "consumes" if it cannot be restored.`;
    return symptom(`${pointer} was ${left} and came back as ${right}. ${advice}`, { pointer });
  }

  const again = await now.run(step, back.json, seconds);
  const { pointer, left, right } = changed;
  const came = `${pointer} was ${left} and came back as ${right}`;
  if ("error" in again) return symptom(`${came}, on which the upgrade fails. ${again.error.message}`, { pointer });
  const drift = firstDifference(parse(upgraded.json), parse(again.json), undeclared(droppedGoingDown));
  if (!drift) return undefined;
  const effect = `so a second upgrade turns ${drift.pointer} from ${drift.left} into ${drift.right}`;
  return symptom(`${came}, ${effect}. Restore it, or add ${drift.pointer} to the downgrade's "consumes".`, { pointer });
}
