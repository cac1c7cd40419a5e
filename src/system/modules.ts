import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { SchemachainError } from "../engine/errors/error.js";

const BUNDLED =
  "schemachain has been bundled into this application, where it cannot compile a repository's folder. " +
  'Compile that ahead with "schemachain bundle" or "schemachain package", and import the result in place of ' +
  'calling openRepository. Or have the bundler leave "schemachain" external.';

let require: NodeJS.Require | undefined;

/** Loads a dependency at the moment it is needed: the heavy ones cost more than a small run takes. */
export function load(name: string): unknown {
  return (require ??= createRequire(import.meta.url))(name);
}

/** The root of the installed package. Throws where this code has been bundled into an application. */
export function packageRoot(): string {
  // A bundler that writes CommonJS leaves `import.meta` empty.
  const url = import.meta.url as string | undefined;
  let place = url?.startsWith("file:") ? fileURLToPath(url) : ".";
  while (place !== path.dirname(place)) {
    place = path.dirname(place);
    if (existsSync(path.join(place, "dist", "thread-main.cjs"))) return place;
  }
  throw new SchemachainError("BAD_REPOSITORY", BUNDLED);
}

/** A file of the installed package, by its path from the package's root. */
export function packageFile(...parts: string[]): string {
  return path.join(packageRoot(), ...parts);
}
