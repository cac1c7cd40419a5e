import path from "node:path";
import { expect, test } from "vitest";
import { schemachain, start } from "../../support/command.js";
import { folder, projectRoot } from "../../support/folders.js";
import { chain } from "../../support/repositories.js";

const STEP = `import { readFile } from "node:fs/promises";
const table = JSON.parse(await readFile(new URL("table.json", import.meta.url), "utf8"));
export default (doc) => ({ ...doc, n: table[doc.n] });`;

test.each([{}, { type: "module" }])(
  "the command runs a step that awaits as it loads, in the package %j",
  async (manifest) => {
    const cwd = folder({ ...chain(STEP), "package.json": manifest, "upgrades/doc/table.json": [5, 6] });
    const { json } = await schemachain(["upgrade", "-"], { cwd, input: '{"schemaVersion":"1","n":1}' });
    expect(json).toEqual({ schemaVersion: "2", n: 6 });
  },
);

const withPackages = () => ({
  ...chain(
    'import old from "old"; import modern from "modern"; export default (doc) => ({ ...doc, a: old + modern });',
    'import only from "only"; export default (doc) => ({ ...doc, b: only });',
    'import modern from "modern"; const c = await modern; export default (doc) => ({ ...doc, c });',
  ),
  "node_modules/old/index.js": "module.exports = 1;",
  "node_modules/modern/package.json": { type: "module", exports: "./index.js" },
  "node_modules/modern/index.js": "export default 2;",
  "node_modules/only/package.json": { type: "module", exports: { import: "./index.js" } },
  "node_modules/only/index.js": "export default 4;",
});

const LIBRARY = JSON.stringify(path.join(projectRoot, "dist/cjs/index.js"));
const UPGRADE = `.openRepository().then((repo) => repo.upgradeAsync({ schemaVersion: "1" }))
  .then((doc) => console.log(JSON.stringify(doc)));`;

test("steps import packages in a sandbox that has a module system of its own, as Jest's has", async () => {
  const sandbox = `const { createRequire, isBuiltin } = require("node:module"), vm = require("node:vm");
    const imitation = { ...require("node:module"), createRequire: (from) => requireIn(from) };
    const builtin = (name) => (/^(node:)?module$/.test(name) ? imitation : require(name));
    const ownProcess = Object.create(process, { getBuiltinModule: { value: builtin } });
    const context = vm.createContext({ process: ownProcess, Buffer, TextDecoder, URL, Uint8Array });
    const modules = new Map();
    const requireIn = (from) => Object.assign((name) => {
      if (isBuiltin(name)) return builtin(name);
      const file = createRequire(from).resolve(name);
      if (/tsx/.test(name)) throw new Error("No loader works in here");
      if (!/dist.cjs/.test(file) || /node_modules/.test(name + file.slice(${projectRoot.length}))) return require(file);
      if (modules.has(file)) return modules.get(file).exports;
      const module = modules.set(file, { exports: {} }).get(file);
      const names = ["module", "exports", "require", "__filename"];
      const run = vm.compileFunction(require("node:fs").readFileSync(file, "utf8"), names, { parsingContext: context });
      run(module, module.exports, requireIn(file), file);
      return module.exports;
    }, { resolve: createRequire(from).resolve });
    requireIn(${LIBRARY})(${LIBRARY})${UPGRADE}`;
  const { json, stderr } = await start(process.execPath, ["-e", sandbox], { cwd: folder(withPackages()) }).done;
  expect(json, stderr).toEqual({ schemaVersion: "4", a: 3, b: 4, c: 2 });
});

test("Bun, which has no hooks for tsx, is left to load such steps itself", async () => {
  // Node stands in for it here, and so the steps are JavaScript.
  const files = Object.entries(withPackages()).map(([name, content]) => [name.replace(/\.ts$/, ".mjs"), content]);
  const script = `process.versions.bun = "1";
    process.on("exit", () => Object.keys(require.cache).some((it) => /node_modules.tsx/.test(it)) && process.exit(1));
    require(${LIBRARY})${UPGRADE}`;
  const { json, status } = await start(process.execPath, ["-e", script], { cwd: folder(Object.fromEntries(files)) })
    .done;
  expect([status, json]).toEqual([0, { schemaVersion: "4", a: 3, b: 4, c: 2 }]);
});
