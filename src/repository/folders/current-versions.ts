import { toLabel } from "../../engine/chain/label.js";
import { errorIn, type Finding } from "./finding.js";

export const CURRENT_VERSION = "current_version";

export interface CurrentVersions {
  byType: Map<string, string>;
  /** The version of every type that is not listed. */
  others: string | undefined;
  faults: Finding[];
}

export function parseCurrentVersions(text: string): CurrentVersions {
  const labels = new Map<string | undefined, string>();
  const faults: Finding[] = [];
  text.split(/\r\n?|\n/).forEach((line, index) => {
    const fault = (problem: string): void => {
      faults.push(errorIn(CURRENT_VERSION, "BAD_CURRENT_VERSION", `Line ${index + 1} ${problem}`));
    };
    const words = line.replace(/#.*/, "").trim().split(/\s+/);
    const label = toLabel(words.pop() ?? "");
    const type = words.join(" ").normalize() || undefined;
    if (label === "") return;
    if ((labels.get(type) ?? label) === label) labels.set(type, label);
    else fault(`gives ${type ?? "all other types"} a second current version. Keep one line.`);
  });
  const others = labels.get(undefined);
  labels.delete(undefined);
  return { byType: labels as Map<string, string>, others, faults };
}
