import { mkdirSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import type TypeScript from "typescript";
import { projectRoot } from "./folders.js";

/** `import` would first scan all of its 9 MB for the names that it exports. */
export const ts: typeof TypeScript = createRequire(import.meta.url)("typescript");

const PACKAGES = path.join(projectRoot, "node_modules", path.sep);
const parsed = new Map<string, TypeScript.SourceFile | undefined>();

/** A program that shares with all others the standard library and the other declarations in our node_modules. */
export function createProgram(files: string[], options: TypeScript.CompilerOptions) {
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
  host.getSourceFile = (file, how, ...rest) => {
    if (!path.resolve(file).startsWith(PACKAGES)) return getSourceFile(file, how, ...rest);
    const key = JSON.stringify([file, how]);
    if (!parsed.has(key)) parsed.set(key, getSourceFile(file, how, ...rest));
    return parsed.get(key);
  };
  return ts.createProgram(files, options, host);
}

/** What `tsc --strict` says of these files below `root`, one line for each error. */
export function compileErrors(root: string, files: string[], options: TypeScript.CompilerOptions = {}) {
  const program = createProgram(
    files.map((file) => path.join(root, file)),
    {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      types: [],
      lib: ["lib.es2023.d.ts"],
      module: ts.ModuleKind.NodeNext,
      ...options,
    },
  );
  return ts.getPreEmitDiagnostics(program).map(({ file, start = 0, messageText }) => {
    const place = file && `${path.relative(root, file.fileName)}:${file.getLineAndCharacterOfPosition(start).line + 1}`;
    return `${place}: ${ts.flattenDiagnosticMessageText(messageText, " ").slice(0, 1000)}`;
  });
}

/** Lets code below `root` import the built package by its name. */
export function linkPackage(root: string) {
  mkdirSync(path.join(root, "node_modules"), { recursive: true });
  symlinkSync(projectRoot, path.join(root, "node_modules/schemachain"), "junction");
}
