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

test("without PyYAML it says what to do", async () => {
  const program = `import sys; sys.modules["yaml"] = None${VALIDATE}`;
  const { stderr } = await python(["-c", program], { cwd: folder(NOTATED), input: JSON.stringify(VERDICTS) });
  expect(stderr).toContain('needs PyYAML. Run "pip install pyyaml"');
});
