import { existsSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { SchemachainError } from "../../engine/errors/error.js";
import { writeDurably } from "../../system/atomic-files/draft.js";
import { realPath } from "../../system/real-path.js";
import { OwnFiles } from "../../stores/files/own-files.js";
import { parseStepFile } from "../../repository/folders/step-files.js";
import type { Finding } from "../../repository/folders/finding.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import type { RepositoryFolder, TypeFolder } from "../../repository/folders/type-folder.js";
import { checkStorage } from "../../repository/constraints/check.js";
import { pinnedAt } from "../../repository/constraints/describe.js";
import { compileModule } from "./compile.js";
import { bundleDeclarations } from "./declarations.js";
import { entrySource, type Extras } from "./entry.js";
import { stepFaults } from "./step-faults.js";

export interface BundleOptions extends Extras {
  /** A path that ends in `.js` or `.mjs`. The declarations go beside it. */
  out: string;
  /** By default all types. Those that they embed come with them. */
  types?: readonly string[];
  minify?: boolean;
}

export interface BundleReport {
  ok: boolean;
  types: string[];
  /** What keeps the bundle from being written. */
  findings: Finding[];
  file?: string;
  declarations?: string;
  bytes?: number;
  gzipped?: number;
}

/** Compiles a repository into one ES module that imports nothing. With any finding, nothing is written. */
export async function bundle(repository: string | undefined, options: BundleOptions): Promise<BundleReport> {
  const file = options.out;
  if (!/\.m?js$/.test(file)) {
    throw new SchemachainError("BAD_OPTION", `--out names an ES module, so end ${file} in .js or .mjs.`);
  }
  const folder = openFolder(repository);
  folder.assertSound();
  const declarations = file.replace(/\.(m?)js$/, ".d.$1ts");
  assertNoStepAt(folder, file, declarations);
  const chosen = withEmbedded(folder, options.types ?? folder.typeNames);
  const types = chosen.map(({ name }) => name);
  const findings = chosen.flatMap(checkStorage).filter(({ severity }) => severity === "error");
  findings.push(...(await stepFaults(folder.root, chosen)));
  if (findings.length > 0) return { ok: false, types, findings };
  const [code, declared] = await Promise.all([
    compileModule(entrySource(chosen, options), folder.root, options.minify ?? true),
    bundleDeclarations(folder, chosen),
  ]);
  // A server may be reading these files, and must never hand out half of one.
  await writeDurably(declarations, declared);
  await writeDurably(file, code);
  return {
    ok: true,
    types,
    findings,
    file,
    declarations,
    bytes: Buffer.byteLength(code),
    gzipped: gzipSync(code).length,
  };
}

/** A bundle may stand among the steps, and replace an earlier one there, which its declarations show. */
function assertNoStepAt({ root }: RepositoryFolder, file: string, declarations: string): void {
  const own = new OwnFiles(root);
  const real = realPath(file);
  if (own.reached.has(real) || parseStepFile(real) || (existsSync(real) && !existsSync(declarations)))
    own.assertNoneAt("--out", real);
}

function withEmbedded(folder: RepositoryFolder, names: readonly string[]): TypeFolder[] {
  const found = new Set(names.map((name) => folder.type(name)));
  for (const type of found) {
    for (const origin of type.versions.flatMap((version) => [...type.linked(version).origins.values()])) {
      found.add(pinnedAt(folder, origin)?.type ?? type);
    }
  }
  return folder.types.filter((type) => found.has(type));
}
