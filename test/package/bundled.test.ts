/* The built package inside an application's bundle. test/extended/applications has the other tools. */
import path from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { bundle } from "../../src/codegen/bundle/bundle.js";
import { start } from "../support/command.js";
import { folder, projectRoot, read, readJson, writeFiles } from "../support/folders.js";
import { counter } from "../support/repositories.js";
import { compileErrors, linkPackage, ts } from "../support/typescript.js";

const root = folder({
  ...counter(),
  "app.mjs": `import { SchemachainError, openRepository, upgradeOnRead } from "schemachain";
    import { filesStore } from "schemachain/stores/files";
    import repository from "./repository.mjs";
    const opening = openRepository().catch((error) => error instanceof SchemachainError && error.message);
    const reading = upgradeOnRead(repository, filesStore("data")).get("a.json");
    Promise.all([reading, opening]).then((results) => console.log(JSON.stringify(results)));`,
});
linkPackage(root);
await bundle(root, { out: path.join(root, "repository.mjs") });

test.each([
  ["esm", "app.mjs"],
  ["cjs", "app.cjs"],
] as const)(
  "an application that esbuild has bundled as %s runs, and is told not to open a folder",
  async (format, name) => {
    const cwd = folder({ "data/a.json": { schemaVersion: "1", n: 1 } });
    const [entryPoints, outfile] = [[path.join(root, "app.mjs")], path.join(cwd, name)];
    await build({ entryPoints, outfile, format, bundle: true, platform: "node", logLevel: "error" });
    const { json } = await start(process.execPath, [name], { cwd }).done;
    expect(json).toEqual([
      { schemaVersion: "2", n: 2 },
      expect.stringMatching(/"schemachain bundle" or "schemachain package"/),
    ]);
  },
);

test.each(["esm", "cjs"])("in %s, the runtime and the root load nothing from Node, and no dependency", (format) => {
  const reached = (entry: string) => {
    const files = new Set([path.join(projectRoot, "dist", format, entry)]);
    for (const file of files) {
      for (const [, name] of read(file).matchAll(/^(?:import |.* from |var .*require\()"([^"]+)"/gm)) {
        expect(name).toMatch(/^\./);
        files.add(path.resolve(file, "..", name!));
      }
    }
    return [...files].map((file) => read(file)).join("");
  };
  expect(reached("index.js")).toContain("function upgradeOnRead");
  expect(reached("runtime.js").match(/\bimport\(|"node:|\bprocess\.|\bBuffer\.|\bFunction\(|import\.meta/g)).toBeNull();
});

test("every subpath has its types under moduleResolution node10", () => {
  const subpaths = Object.keys(readJson(projectRoot, "package.json").exports).filter((it) => !it.endsWith(".json"));
  const lines = subpaths.map((it, index) => `export * as m${index} from "${path.posix.join("schemachain", it)}";`);
  writeFiles(root, { "all.ts": lines.join("\n") });
  const options = { module: ts.ModuleKind.CommonJS, moduleResolution: ts.ModuleResolutionKind.Node10 };
  expect(compileErrors(root, ["all.ts"], { ...options, ignoreDeprecations: "6.0" })).toEqual([]);
});
