import { existsSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { SchemachainError } from "../../engine/errors/error.js";
import { writeDurably } from "../../system/atomic-files/draft.js";
import { realPath } from "../../system/real-path.js";
import { OwnFiles } from "../../stores/files/own-files.js";
import { parseStepFile } from "../../repository/folders/step-files.js";
import type { Finding } from "../../repository/folders/finding.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import { makeBundle, type Contents } from "./make-bundle.js";
import { asCommonJs, wrongKind } from "./module-kinds.js";

export interface BundleOptions extends Contents {
  /** A path that ends in `.js` or `.mjs`, or in `.cjs` for CommonJS. The declarations go beside it. */
  out: string;
}

export interface BundleReport {
  ok: boolean;
  types: string[];
  /** An error keeps the bundle from being written. */
  findings: Finding[];
  file?: string;
  declarations?: string;
  bytes?: number;
  gzipped?: number;
}

/** With this, `require(file)`, its `default`, and an ES module's default import are all the repository. */
const REPOSITORY_AS_EXPORTS =
  "module.exports = Object.defineProperties(module.exports.default, Object.getOwnPropertyDescriptors(module.exports));\n";

/** Compiles a repository into one module that imports nothing. With any error among the findings, nothing is written. */
export async function bundle(repository: string | undefined, options: BundleOptions): Promise<BundleReport> {
  const file = options.out;
  if (!/\.[cm]?js$/.test(file)) {
    const message = `--out names a module, so end ${file} in .js or .mjs, or in .cjs for CommonJS.`;
    throw new SchemachainError("BAD_OPTION", message);
  }
  const folder = openFolder(repository);
  folder.assertSound();
  const declarations = file.replace(/\.([cm]?)js$/, ".d.$1ts");
  assertNoStepAt(folder, file, declarations);
  const isCommonJs = file.endsWith(".cjs");
  const { module, findings, ...made } = await makeBundle(folder, options, isCommonJs);
  const types = made.types.map(({ name }) => name);
  if (!module) return { ok: false, types, findings };
  const code = isCommonJs ? (await asCommonJs(module.code, options.minify)) + REPOSITORY_AS_EXPORTS : module.code;
  // A server may be reading these files, and must never hand out half of one.
  await writeDurably(declarations, module.declarations);
  await writeDurably(file, code);
  return {
    ok: true,
    types,
    findings: wrongKind(file),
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
