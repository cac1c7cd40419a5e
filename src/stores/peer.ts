import { createRequire } from "node:module";
import path from "node:path";
import { attempt } from "../engine/errors/attempt.js";
import { SchemachainError } from "../engine/errors/error.js";

/** An optional peer, from beside schemachain or else from the working folder, which a global install cannot see. */
export function findPeer(name: string): unknown {
  // In an application that was bundled into CommonJS, a module has no URL.
  for (const from of [import.meta.url, path.resolve("package.json")].filter(Boolean)) {
    const require = createRequire(from);
    if (attempt(() => require.resolve(name))) return require(name);
  }
  return undefined;
}

export function missingPeer(name: string, purpose: string): SchemachainError {
  return new SchemachainError("BAD_SOURCE", `${purpose} needs the package ${name}. Install it: npm install ${name}`);
}

export function loadPeer(name: string, purpose: string): unknown {
  const peer = findPeer(name);
  if (peer === undefined) throw missingPeer(name, purpose);
  return peer;
}
