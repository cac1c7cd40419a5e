import { mkdirSync, symlinkSync } from "node:fs";
import path from "node:path";
import ts from "typescript";
import { projectRoot } from "./folders.js";

/** What `tsc --strict` says of these files below `root`, one line for each error. */
export function compileErrors(root: string, files: string[], options: ts.CompilerOptions = {}) {
  const program = ts.createProgram(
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
