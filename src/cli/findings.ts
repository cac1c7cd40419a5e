import type { Finding } from "../repository/finding.js";
import { counted } from "./output.js";

/** Findings in words, warnings first, so that the errors stand next to the count. */
export function describeFindings(findings: readonly Finding[]): string {
  const errors = findings.filter(({ severity }) => severity === "error");
  const warnings = findings.filter(({ severity }) => severity === "warning");
  const entries = [...warnings, ...errors].map(({ severity, code, file, pointer, message }) => {
    return `${severity} ${code} in ${file}${pointer ? ` at ${pointer}` : ""}\n  ${message.replaceAll("\n", "\n  ")}\n`;
  });
  return [...entries, `${counted(errors.length, "error")}, ${counted(warnings.length, "warning")}.`].join("\n");
}
