import path from "node:path";
import type * as Esbuild from "esbuild";
import { realRequire } from "./node-modules.js";

/** Compiles a module step with its local files, and tells which those are and what it still imports. */
export function buildStep(file: string, options: Esbuild.BuildOptions) {
  const folder = path.dirname(file);
  const { metafile, outputFiles } = (realRequire()("esbuild") as typeof Esbuild).buildSync({
    entryPoints: [file],
    absWorkingDir: folder,
    bundle: true,
    platform: "node",
    logLevel: "silent",
    outfile: `${file}.js`,
    sourcesContent: false,
    ...options,
    metafile: true,
    write: false,
  });
  const fileOf = (input: string): string => path.resolve(folder, input.replace(/ with \{.*\}$/, ""));
  const output = (extension: string): string => outputFiles.find((it) => it.path.endsWith(extension))?.text ?? "";
  return {
    code: output(".js"),
    /** Empty unless `sourcemap` asks for one. */
    map: output(".map"),
    files: Object.keys(metafile.inputs).map(fileOf),
    /** The imports that were compiled in, as they were written. */
    requests: Object.entries(metafile.inputs).flatMap(([input, { imports }]) =>
      imports.flatMap((it) => (it.external ? [] : { importer: fileOf(input), name: it.original ?? it.path })),
    ),
    imports: Object.values(metafile.outputs).flatMap(({ imports }) => imports.map((it) => it.path)),
  };
}
