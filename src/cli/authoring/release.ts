import { setCurrentVersion } from "./current-version.js";
import { regenerate } from "./regenerate.js";
import { check, type CheckOptions } from "../../checks/check/check.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { openChain } from "../../library/open.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import type { VerifyReport } from "../../checks/verify/report.js";
import { freeze, type FreezeReport } from "../../checks/freeze/freeze.js";

export interface ReleaseReport extends FreezeReport {
  /** Present once `current_version` has moved. */
  released?: { type: string; from: string | undefined; to: string };
  /** Present once `check` has passed. */
  verification?: VerifyReport;
}

/** Makes a version the current one and freezes it, if `check` and `verify` pass. Otherwise it changes nothing. */
export async function release(
  repository: RepositoryFolder,
  typeName: string,
  label: string,
  options: Pick<CheckOptions, "python" | "settings"> = {},
): Promise<ReleaseReport> {
  const type = openChain({ folder: repository, options }).type(typeName);
  const version = type.version(label);
  const current = type.model.current === undefined ? undefined : type.find(type.model.current);
  if (current && current !== version && !version.ancestors.has(current)) {
    const problem = `${String(version)} does not follow the current version ${current.label}`;
    throw new SchemachainError("BAD_OPTION", `${problem}. Merge the two in a later version, or edit current_version.`);
  }
  const refusal = { ok: false, versions: {}, changes: [], findings: [], warnings: [] };
  const { findings } = await check(repository.root, options);
  // A type's first release is what gives it a current version.
  const isMended = (code: string, message: string) =>
    code === "NO_CURRENT_VERSION" && message.startsWith(`${typeName} `);
  const errors = findings.filter(({ severity, code, message }) => severity === "error" && !isMended(code, message));
  if (errors.length > 0) return { ...refusal, findings: errors };
  const { verify } = await import("../../checks/verify/verify.js");
  const verification = await verify(repository, { ...options, type: typeName });
  if (!verification.ok) return { ...refusal, verification };

  await setCurrentVersion(repository.root, typeName, version.label);
  const released = openFolder(repository.root);
  const report = await freeze(released);
  const warnings = [...report.warnings, ...(await regenerate(released, [])).warnings];
  return { ...report, released: { type: typeName, from: current?.label, to: version.label }, verification, warnings };
}
