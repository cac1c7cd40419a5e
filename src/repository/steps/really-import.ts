import { Module } from "node:module";
import { packageFile } from "../../system/modules.js";

interface Compilable {
  _compile(source: string, file: string): void;
  exports: typeof reallyImport;
}

/**
 * `import()`, resolved from this package. Our own code cannot say it: the CommonJS build turns it into `require`, and
 * the command runs from a code cache, where Node refuses it.
 */
export function reallyImport(specifier: string): Promise<unknown> {
  const file = packageFile("dist", "really-import.cjs");
  const module = new Module(file) as unknown as Compilable;
  module._compile("module.exports = (specifier) => import(specifier);", file);
  return module.exports(specifier);
}
