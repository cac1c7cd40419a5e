/** Builds dist/, unless it is up to date: the library as ESM and CommonJS, the command, and the thread that runs steps. */
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import path from "node:path";
import { build, transform, type BuildOptions, type Plugin } from "esbuild";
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
const INPUTS = ["src/**", "scripts/build.ts", "{,scripts/}tsconfig*.json", "package-lock.json"];
for (const file of fastGlob.sync(INPUTS).sort()) sources.update(file).update(readFileSync(file));
const buildId = sources.digest("hex");
const withTypes = !process.argv.includes("--no-types");

// npm builds on every `npx schemachain` in a checkout, and the tests build after `npm ci` has.
const STAMP = "dist/build-id";
if (existsSync(STAMP) && readFileSync(STAMP, "utf8") === buildId) process.exit(0);

/** These are needed on most starts, and reading their many small files would take longer than a small run. */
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
  define: { BUILD_ID: JSON.stringify(buildId), VERSION: JSON.stringify(manifest.version) },
} satisfies BuildOptions;

const commonJs = {
  format: "cjs",
  supported: { "dynamic-import": false },
  define: { ...common.define, "import.meta.url": "moduleUrl", "import.meta.resolve": "undefined" },
} satisfies BuildOptions;

const MODULE_URL = 'const moduleUrl = require("node:url").pathToFileURL(__filename).href;';

/** An ES module has no `require`, so what an inlined package requires of Node is imported for it. */
const importedBuiltins: Plugin = {
  name: "imported-builtins",
  setup(build) {
    build.onResolve({ filter: /^[\w:]+$/ }, ({ path: name, kind }) =>
      kind === "require-call" && isBuiltin(name)
        ? { path: name.replace("node:", ""), namespace: "builtin" }
        : undefined,
    );
    build.onLoad({ filter: /./, namespace: "builtin" }, ({ path: name }) => ({
      contents: `import builtin from "node:${name}"; module.exports = builtin;`,
    }));
  },
};

/** esbuild splits only ES modules, so each becomes a CommonJS file of its own, and loads on demand there too. */
async function writeAsCommonJs(file: string): Promise<void> {
  const source = readFileSync(file, "utf8");
  const { code } = await transform(source, {
    ...commonJs,
    platform: common.platform,
    target: common.target,
    banner: `"use strict";${source.includes("import.meta.url") ? MODULE_URL : ""}`,
    // Each call from one chunk into another would go through two getters.
    footer: file.includes("/chunks/") ? "module.exports = { __esModule: true, ...module.exports };" : "",
  });
  const target = file.replace("dist/esm", "dist/cjs");
  mkdirSync(path.dirname(target), { recursive: true });
  writeFileSync(target, code);
}

async function buildLibrary(): Promise<void> {
  const { metafile } = await build({
    ...common,
    entryPoints,
    outbase: "src",
    outdir: "dist/esm",
    format: "esm",
    splitting: true,
    chunkNames: "chunks/[name]-[hash]",
    plugins: [importedBuiltins],
    metafile: true,
  });
  await Promise.all(Object.keys(metafile.outputs).map(writeAsCommonJs));
}

rmSync("dist", { recursive: true, force: true });
await Promise.all([
  buildLibrary(),
  build({
    ...common,
    ...commonJs,
    banner: { js: `"use strict";${MODULE_URL}` },
    entryPoints: PROGRAMS,
    outdir: "dist",
    outExtension: { ".js": ".cjs" },
  }),
]);
writeFileSync("dist/cjs/package.json", '{ "type": "commonjs" }\n');

if (withTypes) {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "--project", "scripts/tsconfig.build.json"], { stdio: "inherit" });
  cpSync("dist/esm", "dist/cjs", {
    recursive: true,
    filter: (it) => it.endsWith(".d.ts") || statSync(it).isDirectory(),
  });
  writeFileSync(STAMP, buildId);
}
