import { expect, test } from "vitest";
import { Snapshot, differences } from "../../../src/runs/fingerprint.js";
import { openFolder } from "../../../src/repository/folders/open-folder.js";
import { folder, writeFiles, type Files } from "../../support/folders.js";
import { chain, schema } from "../../support/repositories.js";

const files: Files = {
  ...chain(`import { a } from "../../lib/a.js"; import pad from "pad"; import { T } from "only-types";
    export default (doc: T) => pad(a(doc));`),
  "lib/a.ts": 'export { a } from "./b.js";\n',
  "lib/b.ts": "export const a = (doc) => doc;\n",
  "node_modules/pad/package.json": { version: "1.0.0" },
  "schemas/doc/2/schema.json": schema("2", "1", { properties: { name: { $ref: "../../../common/name.json" } } }),
  "common/name.json": { type: "string" },
  "upgrades/doc/downgrade_v1_from_v2.py": "import json, rules.names as names\nfrom tools import (\n  x,\n  dates,\n)\n",
  "upgrades/doc/countries.csv": "de,Germany\n",
  "rules/names.py": "from . import titles\n",
  "rules/titles.py": "",
  "tools/dates.py": "",
};
const snapshot = (root: string) => new Snapshot(openFolder(root));
const after = (changes: Files) =>
  differences(snapshot(folder({ ...files, ...changes })).fingerprint, snapshot(folder(files)).fingerprint);

test.each<[string, unknown, string?]>([
  ["current_version", "doc 1\n"],
  ["schemas/doc/type.json", { unversioned: "1" }],
  ["common/name.json", { type: "number" }, "schemas/doc/2/schema.json"],
  ["lib/b.ts", "export const a = () => null;\n"],
  ["node_modules/pad/package.json", { version: "2.0.0" }, "the package pad"],
  ["upgrades/doc/countries.csv", "de,Deutschland\n"],
  ["upgrades/doc/more.csv", "", "upgrades/doc/more.csv (extra)"],
  ["rules/titles.py", "DR = 1\n"],
  ["tools/dates.py", "EPOCH = 0\n"],
])("a change to %s shows", (file, content, named = file) => {
  expect(after({ [file]: content })).toBe(named);
});

test("what cannot change a document does not show", () => {
  const changes = {
    current_version: "# stable\r\ndoc 2\r\n",
    "lib/b.ts": "export const a = (doc) => doc;\r\n",
    "lib/unused.ts": "",
    "node_modules/only-types/package.json": { version: "1.0.0" },
    "common/name.json": '{"type":"string"}',
    "schemas/doc/1/examples/one.json": {},
    "upgrades/doc/__pycache__/x.pyc": "",
    "upgrades/doc/step.test.ts": "",
  };
  expect(after(changes)).toBeUndefined();
});

test("a file that changes later is noticed", () => {
  const root = folder(files);
  const taken = snapshot(root);
  expect(taken.touched).toBeUndefined();
  writeFiles(root, { "lib/b.ts": "" });
  expect(taken.touched).toBe("lib/b.ts");
});
