import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";

const require = createRequire(import.meta.url);

/** Loads a dependency at the moment it is needed: the heavy ones cost more than a small run takes. */
export function load(name: string): unknown {
  return require(name);
}

/** A file of the installed package, by its path from the package's root. */
export function packageFile(...parts: string[]): string {
  let folder = path.dirname(fileURLToPath(import.meta.url));
  while (!existsSync(path.join(folder, "dist", "bin.cjs")) && folder !== path.dirname(folder))
    folder = path.dirname(folder);
  return path.join(folder, ...parts);
}
