import { expect, test } from "vitest";
import { NOTATED, VERDICTS } from "../../schemas/notated-repository.js";
import { folder } from "../../support/folders.js";
import { python } from "../../support/python.js";

const VALIDATE = `
import json, sys, schemachain
repo = schemachain.open_repository(".")
print(json.dumps([[it, repo.validate(it).ok] for it, _ in json.load(sys.stdin)]))`;

test("Python reads schemas in JSONC and YAML as Node does", async () => {
  const { json } = await python(["-c", VALIDATE], { cwd: folder(NOTATED), input: JSON.stringify(VERDICTS) });
  expect(json).toEqual(VERDICTS);
});

test.each([
  ["jsonc", '// why\n{ "properties": { "a": { "enum": [0.50, 9007199254740993] }, }, }'],
  ["yaml", "# why\nproperties:\n  a: { enum: [+.50, 9007199254740993] }\n"],
])("a patch applies to a schema.%s", async (ending, text) => {
  const cwd = folder({
    current_version: "doc 2\n",
    [`schemas/doc/1/schema.${ending}`]: text,
    "schemas/doc/2/schema.json": { previousVersion: "1", properties: { b: { enum: ["half", "many"] } } },
    "upgrades/doc/upgrade_v2_from_v1.json": [
      { op: "replace", path: "/properties/a/enum/0", value: "half" },
      { op: "replace", path: "/properties/a/enum/1", value: "many" },
      { op: "move", from: "/properties/a", path: "/properties/b" },
    ],
    "a.ndjson": '{"schemaVersion":"1","a":0.5}\n{"schemaVersion":"1","a":9007199254740993}\n',
  });
  const { stdout } = await python(["-m", "schemachain", "upgrade", "a.ndjson", "--out", "-"], { cwd });
  expect(stdout).toBe('{"schemaVersion":"2","b":"half"}\n{"schemaVersion":"2","b":"many"}\n');
});

test("without PyYAML it says what to do", async () => {
  const program = `import sys; sys.modules["yaml"] = None${VALIDATE}`;
  const { stderr } = await python(["-c", program], { cwd: folder(NOTATED), input: JSON.stringify(VERDICTS) });
  expect(stderr).toContain('needs PyYAML. Run "pip install pyyaml"');
});
