import { rmSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { bin } from "../../support/command.js";
import { record, stepTo } from "../../support/databases.js";
import { folder, writeFiles } from "../../support/folders.js";
import { succeed } from "../../support/packed.js";

const STEP = `from schemachain import ExactNumber, StepContext
from pathlib import Path
from words import shout


def upgrade(doc, context: StepContext):
    ending = (Path(__file__).parent / "ending.txt").read_text()
    return {**doc, "title": shout(doc["title"]) + ending, "exact": isinstance(doc["n"], ExactNumber)}
`;

const APP = `import json
from acme_docs import SchemachainError, repository
from acme_docs.types.doc import Doc

text = repository.upgrade_text('{"schemaVersion": "1", "name": "emma", "n": 1e400}')
try:
    doc: Doc = repository.upgrade({"schemaVersion": "1", "name": 5})
except SchemachainError as error:
    print(json.dumps([text, error.pointer, bool(repository.validate({"schemaVersion": "4"}))]))
`;

test("pip installs a Python package, which then needs neither schemachain nor the repository", async () => {
  const title = { $ref: "../../../../common/title.json" };
  const cwd = folder({ "common/title.json": { type: "string" }, "app.py": APP });
  const repo = path.join(cwd, "repo");
  writeFiles(repo, {
    current_version: "3",
    ...record("doc", 1, { name: title }),
    ...record("doc", 2, { title }),
    ...record("doc", 3, { title }),
    ...record("doc", 4, { title }),
    ...record("other", 3, {}, { previousVersion: undefined }),
    ...stepTo("doc", 2, [{ op: "move", from: "/properties/name", path: "/properties/title" }]),
    "upgrades/doc/upgrade_v3_from_v2.py": STEP,
    "upgrades/doc/words.py": "def shout(text):\n    return text.upper()\n",
    "upgrades/doc/ending.txt": "!",
  });
  // Debian's interpreter has setuptools, wheel and jsonschema, so no index is needed.
  await succeed("/usr/bin/python3", ["-m", "venv", "--system-site-packages", "venv"], cwd);
  const python = (...args: string[]) => succeed(path.join(cwd, "venv/bin/python"), args, cwd);
  async function install(version: string) {
    const flags = ["--repo", repo, "--type", "doc", "--out", "out", "--name", "Acme.Docs", "--version", version];
    await succeed(process.execPath, [bin, "package", "--lang", "py", ...flags], cwd);
    await python("-m", "pip", "install", "--no-index", "--no-build-isolation", "--disable-pip-version-check", "./out");
  }
  const upgraded = '{"schemaVersion": "3", "title": "EMMA!", "n": 1e400, "exact": true}';
  await install("1.0.0");
  expect((await python("app.py")).json).toEqual([upgraded, "/name", true]);

  rmSync(path.join(repo, "schemas/doc/4"), { recursive: true });
  await install("1.1.0");
  for (const name of ["repo", "common", "out"]) rmSync(path.join(cwd, name), { recursive: true });
  expect((await python("app.py")).json).toEqual([upgraded, "/name", false]);
  await python("-m", "mypy", "--strict", "app.py");
});
