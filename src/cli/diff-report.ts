import { unmet, type Compatibility, type DiffReport, type Verdicts } from "../repository/compare/compare.js";
import type { DraftedPatch } from "../repository/drafts/draft-patch.js";
import { signOf } from "../schemas/diff/changes/change.js";
import { excerpt } from "../schemas/diff/witness-excerpt.js";
import { counted, oneLine } from "./output.js";

const WIDEST_PATH = 44;
const LONGEST_WITNESS = 600;
const SIGNS = { added: "+", removed: "-", changed: "~" };

export function diffInWords(report: DiffReport): string {
  const { type, from, to, earlier = [], declaredOnly } = report;
  const scope = declaredOnly ? ", for documents with only declared properties" : "";
  return [
    `${type === undefined ? "" : `${type} `}${from} → ${to}${scope}`,
    changesInWords(report),
    ...[report, ...earlier].map((verdicts) =>
      type === undefined
        ? verdictsInWords(verdicts, "the old schema", "the new schema")
        : verdictsInWords(verdicts, verdicts.from, to),
    ),
    ...undeclaredNote(report),
    ...removalNote(report),
    conclusion(report),
  ].join("\n\n");
}

function changesInWords({ changes }: DiffReport): string {
  if (changes.length === 0) return "No changes, the version marker aside.";
  const notes = changes.filter(({ kind, keyword }) => kind === "annotation-changed" && keyword !== "default");
  const listed = notes.length > 5 ? changes.filter((change) => !notes.includes(change)) : changes;
  const rows = listed.map((it) => [it.path || "(document)", it.message, SIGNS[signOf(it)]] as const);
  const width = Math.min(WIDEST_PATH, Math.max(0, ...rows.map(([path]) => path.length)));
  const lines = rows.map(([path, message, sign]) => oneLine(`  ${sign} ${path.padEnd(width)}  ${message}`));
  if (listed !== changes)
    lines.push(`  ${counted(notes.length, "change")} to descriptions, titles and examples; --json lists them`);
  return [`${counted(changes.length, "change")}:`, ...lines].join("\n");
}

function verdictsInWords({ backward, forward }: Verdicts, from: string, to: string): string {
  return [verdictInWords("Backward", backward, from, to), verdictInWords("Forward", forward, to, from)].join("\n");
}

function verdictInWords(direction: string, result: Compatibility, writer: string, reader: string): string {
  if (result.verdict === "compatible")
    return `${direction} is compatible: ${reader} accepts every document of ${writer}.`;
  if (result.verdict === "unknown")
    return `${direction} is unknown: no proof that ${reader} accepts every document of ${writer}, since ${result.reason}.`;
  const { before, place, after, isAbridged } = excerpt(result.witness, result.pointer, LONGEST_WITNESS);
  const witness = before + place + after + (isAbridged ? " (--json has all of it)" : "");
  const verdict = result.undeclaredOnly ? "breaking in theory" : "breaking";
  return `${direction} is ${verdict}: ${writer} accepts this document, and ${reader} does not:\n  ${witness}\n  ${result.reason}`;
}

function undeclaredNote({ backward, forward, earlier = [] }: DiffReport): string[] {
  const all = [backward, forward, ...earlier.flatMap((it) => [it.backward, it.forward])];
  if (!all.some((it) => it.undeclaredOnly)) return [];
  return [
    'What is "breaking in theory" breaks only documents with a property that their own schema does not declare. An open\n' +
      "object may hold anything under any name, so even adding an optional property can refuse an old document.\n" +
      "If your writers send only declared properties, use --declared-only: it is then compatible.",
  ];
}

/** Verdicts alone make a removal from an open object look safer than an addition to it. */
function removalNote({ changes, backward }: DiffReport): string[] {
  const isHidden = backward.verdict === "compatible" || backward.undeclaredOnly;
  if (!isHidden || !changes.some(({ kind }) => kind === "property-removed")) return [];
  return [
    "A removed property breaks no document here, but its values stay in them, undeclared, until a step moves them.",
  ];
}

function conclusion(report: DiffReport): string {
  const { bump, backward, requirement, earlier = [] } = report;
  const caveat = backward.undeclaredOnly
    ? " (less with --declared-only)"
    : backward.verdict === "unknown"
      ? " (to be safe)"
      : "";
  const advice = `Suggested version bump: ${bump}${caveat}.`;
  if (!requirement) return advice;
  const failures = [report, ...earlier].flatMap((verdicts) =>
    unmet(verdicts, requirement.require).map((it) => `${it} from ${verdicts.from} is ${verdicts[it].verdict}`),
  );
  return `${advice}\n--require ${requirement.require} is ${requirement.met ? "met" : `not met: ${failures.join("; ")}`}.`;
}

export function patchAdvice({ operations, gaps, notes }: DraftedPatch): string[] {
  const reviews = operations.flatMap(({ review }, index) => (review ? `Review operation ${index + 1}. ${review}` : []));
  const advice =
    gaps.length > 0 ? ['Where documents need more than a patch, "schemachain draft" writes a module.'] : [];
  return [
    ...reviews,
    ...notes.map(({ message }) => `Note: ${message}`),
    ...gaps.map(({ message }) => `Not covered: ${message}`),
    ...advice,
  ].map(oneLine);
}
