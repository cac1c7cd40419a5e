/** A Python step through the Node command, against the loop that a Python team would write by hand. */
import assert from "node:assert/strict";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { bin, compare, execute, node, projectRoot, type Bench } from "../bench.js";

const STEP = `def upgrade(doc, context):
    given, _, family = doc.pop("author").rpartition(" ")
    doc["name"] = {"given": given, "family": family}
    doc["total"] = sum(line["count"] for line in doc["lines"])
    return doc
`;

const LOOP = `import json, sys
from jsonschema import Draft7Validator
${STEP}
old, new = (Draft7Validator(json.load(open(f"schemas/doc/{version}/schema.json"))) for version in "12")
checks_result = sys.argv[1] == "both"
with open("in.ndjson", encoding="utf-8") as lines, open("out.ndjson", "w", encoding="utf-8") as out:
    for line in lines:
        doc = json.loads(line)
        old.validate(doc)
        doc = upgrade(doc, None)
        doc["schemaVersion"] = "2"
        if checks_result:
            new.validate(doc)
        print(json.dumps(doc, ensure_ascii=False, separators=(",", ":")), file=out)
`;

const text = { type: "string" };
const object = (properties: object): object => ({ type: "object", required: Object.keys(properties), properties });
const lines = { type: "array", items: object({ sku: text, count: { type: "integer" }, price: { type: "number" } }) };
const shared = { id: { type: "integer" }, title: text, lines };

function document(id: number): string {
  const items = Array.from({ length: 1 + (id % 4) }, (_, at) => ({ sku: `s${id + at}`, count: at, price: at + 0.25 }));
  return JSON.stringify({ schemaVersion: "1", id, title: `Café ${id}`, author: `Ann Lee${id % 97}`, lines: items });
}

export default async function ({ folder, sized, rounds }: Bench): Promise<void> {
  const count = sized(100_000);
  const files = {
    current_version: "doc 2\n",
    "schemas/doc/1/schema.json": JSON.stringify(object({ schemaVersion: { const: "1" }, author: text, ...shared })),
    "schemas/doc/2/schema.json": JSON.stringify({
      previousVersion: "1",
      ...object({ schemaVersion: { const: "2" }, name: object({ given: text, family: text }), ...shared }),
    }),
    "upgrades/doc/upgrade_v2_from_v1.py": STEP,
    "loop.py": LOOP,
    "in.ndjson": Array.from({ length: count }, (_, id) => `${document(id)}\n`).join(""),
  };
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), content);
  }
  const out = path.join(folder, "out.ndjson");
  let first: string | undefined;
  const check = (): void => {
    const written = readFileSync(out, "utf8");
    assert.ok(written === (first ??= written), "The outputs differ.");
    rmSync(out);
  };
  const python = process.env.PYTHON ?? "python3";
  const upgrade = ["upgrade", path.join(folder, "in.ndjson"), "--out", out, "--repo", folder];
  const contenders: Record<string, () => Promise<string>> = {
    "plain loop, validating the input": () => execute(python, ["loop.py", "input"], folder),
    "plain loop, validating both": () => execute(python, ["loop.py", "both"], folder),
    "schemachain upgrade": () => node([bin, ...upgrade, "--python", python]),
    "python -m schemachain upgrade": () =>
      execute(python, ["-m", "schemachain", ...upgrade], path.join(projectRoot, "python")),
  };
  const title = `${count} documents through a Python step`;
  await compare(
    title,
    rounds,
    Object.entries(contenders).map(([name, run]) => ({ name, run, check })),
  );
}
