import { expect, test } from "vitest";
import { openRepository } from "../../../src/index.js";
import { openFolder } from "../../../src/repository/folders/open-folder.js";
import { pythonStepScaffold } from "../../../src/codegen/types/python/scaffold.js";
import { writeFiles } from "../../support/folders.js";
import { ODD_KEYS, awkwardRepository, withPythonTypes } from "../../support/python-types.js";
import { python } from "../../support/python.js";

const INSPECT = `
import json, generated.none
from generated.sales_order import SalesOrder, SalesOrderV1_0_aOdd
hints = {key: str(hint).replace("typing.", "") for key, hint in SalesOrder.__annotations__.items()}
print(json.dumps([sorted(SalesOrder.__required_keys__), list(SalesOrderV1_0_aOdd.__annotations__), hints]))`;

test("Python imports the types, with every key as the schema spells it", async () => {
  const { json } = await python(["-c", INSPECT], { cwd: withPythonTypes(awkwardRepository()) });
  const [required, oddKeys, hints] = json;
  expect(required).toEqual(["count", "schemaVersion"]);
  expect(oddKeys.toSorted()).toEqual(ODD_KEYS.toSorted());
  expect(hints).toMatchObject({ schemaVersion: "Literal['1.0-a']", count: "<class 'int'>" });
  expect(hints).not.toHaveProperty("never");
});

test("a scaffolded step runs before any types are generated", async () => {
  const root = awkwardRepository();
  const step = pythonStepScaffold(openFolder(root).type("sales-order"), "upgrade", "1", "1.0-a");
  writeFiles(root, { "upgrades/sales-order/upgrade_v1.0-a_from_v1.py": step });
  const repo = await openRepository<any>(root);
  const result = await repo.upgradeAsync({ schemaVersion: "1", count: 1 }, { type: "sales-order" });
  expect(result).toEqual({ schemaVersion: "1.0-a", count: 1 });
});
