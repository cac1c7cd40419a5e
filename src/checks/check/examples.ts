import type { Chain } from "../../engine/chain/chain.js";
import { assertValid, isValid, type Held } from "../../engine/chain/held.js";
import type { Version } from "../../engine/chain/lineage.js";
import { hasMarker, readVersion } from "../../engine/chain/marker.js";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import { withSite } from "../../engine/errors/site.js";
import { JsonDocument } from "../../engine/json/document.js";
import { readTextFile } from "../../system/text-files.js";
import { currentOf, newestOf } from "../../repository/folders/descent.js";
import { errorIn, type Finding } from "../../repository/folders/finding.js";
import type { TypeFolder, VersionFolder } from "../../repository/folders/type-folder.js";
import type { StepThread } from "../../repository/step-thread/step-thread.js";
import { soundSchema } from "./schemas.js";

/**
 * Whether each example is valid, and upgrades to the current version and to the newest drafts.
 *
 * @param known what the other rules have found: a broken schema is not blamed on each example again
 */
export async function checkExamples(
  type: TypeFolder,
  chain: Chain,
  thread: StepThread,
  known: readonly Finding[],
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const folder of type.versions.filter((it) => soundSchema(type, it))) {
    const version = chain.type(type.name).version(folder.label);
    const start = { type: type.name, direction: "upgrade", from: folder.label } as const;
    let targets: string[] | undefined;
    for (const file of type.examples(folder)) {
      let code = "INVALID_EXAMPLE";
      try {
        const json = readTextFile(file, (it) => it);
        const document = chain.adopt(new JsonDocument(json));
        assertOwnMarker(document, version);
        // An example may be one for a repair step, or hold older children.
        const needsWork = version.compiled.admission !== undefined && !isValid(document, version);
        if (!needsWork) assertValid(document, version);
        for (const to of [...(needsWork ? [version.label] : []), ...(targets ??= targetsOf(type, folder, version))]) {
          if (to !== version.label) code = "EXAMPLE_FAILS";
          const reply = await thread.call({ task: "convert", route: { ...start, to }, json });
          if (!("error" in reply)) continue;
          // Each further example of this version could take the whole time limit again.
          if (reply.error.fatal) targets = [];
          throw new SchemachainError(reply.error.code, withSite(reply.error), reply.error);
        }
      } catch (error) {
        if (code === "EXAMPLE_FAILS" && isRepeat(error, known)) continue;
        const pointer = error instanceof SchemachainError ? error.pointer : undefined;
        findings.push(errorIn(type.repository.relative(file), code, messageOf(error), pointer || undefined));
      }
    }
  }
  return findings;
}

function assertOwnMarker(document: Held, version: Version): void {
  if (!hasMarker(document.value, version.type)) return;
  const named = readVersion(document, version.type);
  if (named === version) return;
  const message = `The marker says ${named.label}, but this is an example of ${version.label}. Mend it, or move the file.`;
  throw new SchemachainError("INVALID_INPUT", message, { pointer: version.type.model.versionAt[0] });
}

function targetsOf(type: TypeFolder, folder: VersionFolder, version: Version): string[] {
  const candidates = new Set([currentOf(type) ?? folder, ...newestOf(type, folder)].map(({ label }) => label));
  return [...candidates].filter((label) => version.type.version(label).ancestors.has(version));
}

function isRepeat(error: unknown, known: readonly Finding[]): boolean {
  if (!(error instanceof SchemachainError)) return false;
  const errors = known.filter(({ severity }) => severity === "error");
  if (error.code === "NO_PATH") return errors.some(({ code }) => code === "MISSING_STEP");
  return error.code === "BAD_REPOSITORY" ? errors.length > 0 : errors.some(({ message }) => message === error.message);
}
