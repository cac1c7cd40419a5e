import { expect, test } from "vitest";
import { openFolder } from "../../../src/repository/folders/open-folder.js";
import { pythonStepScaffold } from "../../../src/codegen/types/python/scaffold.js";
import { start } from "../../support/command.js";
import { projectRoot, writeFiles } from "../../support/folders.js";
import { awkwardRepository, withPythonTypes } from "../../support/python-types.js";

const USE = `from generated.sales_order import SalesOrder
from schemachain import open_repository

good: SalesOrder = {"schemaVersion": "1.0-a", "count": 1, "price": 2, "tree": {"sub-trees": ["a", {}]}}
missing: SalesOrder = {"schemaVersion": "1.0-a"}
fraction: SalesOrder = {"schemaVersion": "1.0-a", "count": 1.5}
good["tree"] = {"sub-trees": [3]}
result = open_repository().try_upgrade(good)
print(result.document if result.ok else result.error.code)
print(result.document)
`;

test("mypy accepts the types and the scaffold, and refuses just what is wrong", async () => {
  const root = withPythonTypes(awkwardRepository());
  const step = pythonStepScaffold(openFolder(root).type("sales-order"), "upgrade", "1", "1.0-a");
  writeFiles(root, { "use.py": USE, "step.py": step });
  const args = ["--strict", "--ignore-missing-imports", "generated", "use.py", "step.py"];
  const { stdout } = await start("mypy", args, { cwd: root, env: { MYPYPATH: `${projectRoot}/python` } }).done;
  expect(stdout.match(/^\S+(?=: error)/gm), stdout).toEqual([5, 6, 7, 10].map((line) => `use.py:${line}`));
});
