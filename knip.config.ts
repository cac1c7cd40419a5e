import type { KnipConfig } from "knip";

/** Spells out the imports that a bundle's entry makes by `own("module", "name")`, so that knip sees them. */
function withBundleImports(source: string, file: string): string {
  if (!file.includes("src/codegen/bundle/")) return source;
  const imports = [...source.matchAll(/\bown\("([\w/-]+)", "(\w+)"\)/g)].map(
    ([, module, name], index) => `import { ${name} as own${index} } from "../../${module}.js"; own${index};`,
  );
  return [source, ...imports].join("\n");
}

export default {
  entry: [
    // The package's exports.
    "src/{index,runtime}.ts",
    "src/stores/{files,sqlite,postgres,s3}.ts",
    "src/{library/indexeddb,checks/testing}/index.ts",
    // The programs of scripts/build.ts, and what is loaded by a computed path.
    "src/cli/{launch,start}.ts",
    "src/runs/threads/{launch,main}.ts",
    "src/cli/commands/*.ts",
    "src/codegen/bundle/no-{shortcuts,advice}.ts",
    "scripts/*.ts",
    "scripts/bench/{cases,peers,workload/steps}/*.ts",
  ],
  project: ["{src,scripts,test}/**/*.ts"],
  // Named in strings only: in the tables of meta-schemas, and in the source of a benchmark's page.
  ignoreDependencies: ["ajv-draft-04", "dexie"],
  // From Debian packages, which .ci/run installs.
  ignoreBinaries: ["redis-server", "pg_config", "openssl"],
  compilers: { ts: withBundleImports },
} satisfies KnipConfig;
