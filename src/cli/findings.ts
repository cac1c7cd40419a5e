import type { Finding } from "../repository/folders/finding.js";
import { counted } from "./output.js";

const MOST_PLACES_OF_A_WARNING = 3;

/** Findings in words. Warnings come first, so that the errors stand next to the count. */
export function describeFindings(findings: readonly Finding[]): string {
  const errors = findings.filter(({ severity }) => severity === "error");
  const warnings = findings.filter(({ severity }) => severity === "warning");
  const entries = [...entriesOf(warnings, MOST_PLACES_OF_A_WARNING), ...entriesOf(errors, Infinity)];
  return [...entries, `${counted(errors.length, "error")}, ${counted(warnings.length, "warning")}.`].join("\n\n");
}

/** Each message once, below the places where it applies. */
function entriesOf(findings: readonly Finding[], mostPlaces: number): string[] {
  const places = new Map<string, string[]>();
  for (const { severity, code, file, pointer, message } of findings) {
    const place = `${severity} ${code} in ${file}${pointer ? ` at ${pointer}` : ""}`;
    places.set(message, [...(places.get(message) ?? []), place]);
  }
  return [...places].map(([message, all]) => {
    const more = all.length > mostPlaces ? [`and ${all.length - mostPlaces} more, which --json lists`] : [];
    return [...all.slice(0, mostPlaces), ...more, message.replace(/^/gm, "  ")].join("\n");
  });
}
