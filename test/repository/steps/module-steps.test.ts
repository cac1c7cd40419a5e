import { expect, test } from "vitest";
import { schemachain } from "../../support/command.js";
import { folder } from "../../support/folders.js";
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
