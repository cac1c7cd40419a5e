/* The parts of schemachain itself that an npm package carries. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { packageFile } from "../../system/modules.js";
import { buildPortable } from "../bundle/compile.js";
import { GENERATED } from "./package-kind.js";

/** The module of src/ behind each subpath. */
export const PARTS = { runtime: "runtime", indexeddb: "library/indexeddb/index" };

const SPECIFIER = /(?<=^(?:import|export)\b[^;]*?\bfrom |^import |\bimport\()["'](\.[^"']*|idb)["']/gm;

const dependencyFile = (name: string, file: string): string =>
  path.join(path.dirname(createRequire(import.meta.url).resolve(`${name}/package.json`)), file);

/** One ES module that imports nothing. */
export async function compilePart(module: string, minify = true): Promise<string> {
  const { outputFiles } = await buildPortable(packageFile(), { entryPoints: [`./src/${module}.ts`], minify });
  return `// ${GENERATED}\n${outputFiles[0]?.text}`;
}

/** The declarations of all parts with all that they import, idb's among them, by their paths below one folder. */
export function partDeclarations(): Map<string, string> {
  const files = new Map<string, string>();
  const waiting = new Set(Object.values(PARTS).map((module) => `${module}.d.ts`));
  for (const file of waiting) {
    const source = file.startsWith("idb/")
      ? dependencyFile("idb", `build/${file.slice(4)}`)
      : packageFile("dist/esm", file);
    const text = readFileSync(source, "utf8").replace(SPECIFIER, (_, name: string) => {
      const folder = path.posix.dirname(file);
      const local = name === "idb" ? `./${path.posix.relative(folder, "idb/index.js")}` : name;
      waiting.add(path.posix.join(folder, local).replace(/\.js$/, ".d.ts"));
      return JSON.stringify(local);
    });
    files.set(file, text);
  }
  return files;
}

/** The licences of the code in a package that is not its owner's. */
export function notices(dependencies: readonly string[]): string {
  const licences = [
    ["schemachain", packageFile("LICENSE")] as const,
    ...dependencies.map((name) => [name, dependencyFile(name, "LICENSE")] as const),
  ];
  return licences
    .map(([name, file]) => `This package holds code of ${name}:\n\n${readFileSync(file, "utf8")}`)
    .join("\n");
}
