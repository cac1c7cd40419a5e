import { checkStorage } from "../../repository/constraints/check.js";
import { pinnedAt } from "../../repository/constraints/describe.js";
import type { Finding } from "../../repository/folders/finding.js";
import type { RepositoryFolder, TypeFolder } from "../../repository/folders/type-folder.js";
import type { Origin } from "../../schemas/linking/linked.js";
import { compileModule } from "./compile.js";
import { bundleDeclarations } from "./declarations.js";
import { entrySource, type Extras } from "./entry.js";
import { stepFaults } from "./step-faults.js";

export interface Contents extends Extras {
  /** By default all types. Those that they embed come with them. */
  types?: readonly string[];
  minify?: boolean;
}

/** An ES module and its declarations, or else the findings that keep them from being made. */
export interface Made {
  types: TypeFolder[];
  findings: Finding[];
  module?: { code: string; declarations: string };
}

/** @param forCommonJs refuses steps that only an ES module can hold */
export async function makeBundle(folder: RepositoryFolder, contents: Contents, forCommonJs: boolean): Promise<Made> {
  const types = withReferred(folder, contents.types, (origin) => pinnedAt(folder, origin)?.type);
  const findings = types.flatMap(checkStorage).filter(({ severity }) => severity === "error");
  findings.push(...(await stepFaults(folder.root, types, forCommonJs)));
  if (findings.length > 0) return { types, findings };
  const [code, declarations] = await Promise.all([
    compileModule(entrySource(types, contents), folder.root, contents.minify ?? true),
    bundleDeclarations(folder, types),
  ]);
  return { types, findings, module: { code, declarations } };
}

/** The named types, by default all, and those that `typeAt` gives for the targets of their references. */
export function withReferred(
  folder: RepositoryFolder,
  names: readonly string[] = folder.typeNames,
  typeAt: (origin: Origin) => TypeFolder | undefined,
): TypeFolder[] {
  const found = new Set(names.map((name) => folder.type(name)));
  for (const type of found) for (const origin of originsOf(type)) found.add(typeAt(origin) ?? type);
  return folder.types.filter((type) => found.has(type));
}

export function originsOf(type: TypeFolder): Origin[] {
  return type.versions.flatMap((version) => [...type.linked(version).origins.values()]);
}
