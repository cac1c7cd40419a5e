/** Builds dist/: the library as ESM and CommonJS, the command, and the thread that runs steps. */
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build, type BuildOptions } from "esbuild";
import fastGlob from "fast-glob";

interface Manifest {
  version: string;
  exports: Record<string, string | { import: string }>;
  dependencies: Record<string, string>;
  peerDependencies: Record<string, string>;
}

const manifest = JSON.parse(readFileSync("package.json", "utf8")) as Manifest;

const entryPoints = Object.values(manifest.exports).flatMap((target) =>
  typeof target === "string" ? [] : target.import.replace("./dist/esm", "src").replace(/js$/, "ts"),
);

const sources = createHash("sha256").update(JSON.stringify(manifest));
for (const file of fastGlob.sync("src/**").sort()) sources.update(readFileSync(file));

/** These are needed on every start, and reading their many small files would take longer than a small run. */
const INLINED = ["yargs", "fast-glob", "picomatch", "ajv-formats"];

/** What runs as a process or a thread of its own. */
const PROGRAMS = {
  bin: "src/cli/launch.ts",
  cli: "src/cli/start.ts",
  thread: "src/runs/threads/launch.ts",
  "thread-main": "src/runs/threads/main.ts",
};

const common = {
  bundle: true,
  platform: "node",
  target: "node20.19",
  logLevel: "warning",
  external: Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }).filter(
    (it) => !INLINED.includes(it),
  ),
  define: { BUILD_ID: JSON.stringify(sources.digest("hex")), VERSION: JSON.stringify(manifest.version) },
} satisfies BuildOptions;

const commonJs = {
  ...common,
  format: "cjs",
  supported: { "dynamic-import": false },
  define: { ...common.define, "import.meta.url": "moduleUrl", "import.meta.resolve": "undefined" },
  banner: { js: '"use strict";const moduleUrl = require("node:url").pathToFileURL(__filename).href;' },
} satisfies BuildOptions;

rmSync("dist", { recursive: true, force: true });
await Promise.all([
  build({
    ...common,
    entryPoints,
    outbase: "src",
    outdir: "dist/esm",
    format: "esm",
    splitting: true,
    chunkNames: "chunks/[name]-[hash]",
    external: [...common.external, ...INLINED],
  }),
  build({ ...commonJs, entryPoints, outbase: "src", outdir: "dist/cjs", external: [...common.external, ...INLINED] }),
  build({
    ...commonJs,
    entryPoints: PROGRAMS,
    outdir: "dist",
    outExtension: { ".js": ".cjs" },
  }),
]);
writeFileSync("dist/cjs/package.json", '{ "type": "commonjs" }\n');

if (!process.argv.includes("--no-types")) {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "--project", "scripts/tsconfig.build.json"], { stdio: "inherit" });
  cpSync("dist/esm", "dist/cjs", {
    recursive: true,
    filter: (it) => it.endsWith(".d.ts") || statSync(it).isDirectory(),
  });
}
