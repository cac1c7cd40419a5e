import type Module from "node:module";
import { runInThisContext } from "node:vm";
import { packageFile } from "../../system/modules.js";

interface Compilable {
  _compile(source: string, file: string): void;
  exports: typeof reallyImport;
}

/** The runtime's own globals. Jest runs its tests among imitations of them, where no loader works. */
const real = runInThisContext("globalThis") as typeof globalThis;

const realModule = (): typeof Module => real.process.getBuiltinModule("node:module");

/** `require`, resolved from `file`, and by default from this package. */
export function realRequire(file = packageFile("package.json")): NodeJS.Require {
  return realModule().createRequire(file);
}

/**
 * `import()`, resolved from this package. Our own code cannot say it: the CommonJS build turns it into `require`, and
 * the command runs from a code cache, where Node refuses it.
 */
export function reallyImport(specifier: string): Promise<unknown> {
  const file = packageFile("dist", "really-import.cjs");
  const module = new (realModule())(file) as unknown as Compilable;
  module._compile("module.exports = (specifier) => import(specifier);", file);
  return module.exports(specifier);
}

/** The source map that tsx has left for a script. Node applies it itself, unless a test runner formats the stacks. */
export function unappliedMap(script: string): Module.SourceMap | undefined {
  const { prepareStackTrace } = real.Error as { prepareStackTrace?: { name: string } };
  const isNodes = !prepareStackTrace || prepareStackTrace.name === "ErrorPrepareStackTrace";
  return isNodes ? undefined : realModule().findSourceMap(script);
}
