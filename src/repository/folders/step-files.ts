import path from "node:path";
import { toLabel } from "../../engine/chain/label.js";
import type { StepKind } from "../../engine/chain/model.js";
import { groupBy } from "../../engine/group-by.js";

/** A file that is named as a step. */
export interface StepFile {
  direction: StepKind;
  from: string;
  to: string;
  name: string;
  /** In lower case, with its dot. */
  extension: string;
  path: string;
}

const LINK = /^(upgrade|downgrade)_v(.+?)_from_v(.+)(\.[A-Za-z]\w*)$/;
/** It leads from its version to that same one. A patch changes a schema, and so repairs nothing. */
const REPAIR = /^(repair)_v((.+))(\.(?![jJ][sS][oO][nN]$)[A-Za-z]\w*)$/;

/** Reads a step's file name. Its versions may not exist: a test beside a step reads as one from `1.0.7.test`. */
export function parseStepFile(file: string): StepFile | undefined {
  const name = path.basename(file);
  const [, direction, to, from, extension] = LINK.exec(name) ?? REPAIR.exec(name) ?? [];
  if (!direction || !to || !from || !extension) return undefined;
  const label = (part: string): string => toLabel(part.replace(/^\.(?=\d)/, "").normalize());
  return {
    direction: direction as StepKind,
    from: label(from),
    to: label(to),
    name,
    extension: extension.toLowerCase(),
    path: file,
  };
}

export function isRepaired(type: { steps: readonly StepFile[] }, version: { label: string }): boolean {
  return type.steps.some(({ direction, to }) => direction === "repair" && to === version.label);
}

/** The files of each link and direction: twins in several languages, or duplicates. */
export function groupByLink(files: readonly StepFile[]): [StepFile, ...StepFile[]][] {
  return [...groupBy(files, ({ direction, from, to }) => [direction, from, to].join("/")).values()];
}
