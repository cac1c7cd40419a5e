import path from "node:path";
import { openFolder } from "../../src/repository/folders/open-folder.js";
import { pythonModules } from "../../src/codegen/types/python/python-modules.js";
import { RepositoryNames } from "../../src/codegen/types/names.js";
import { folder, writeFiles } from "./folders.js";
import { schema } from "./repositories.js";

/** Writes a repository's Python types into its `generated` folder. */
export function withPythonTypes(root: string) {
  const repository = openFolder(root);
  const modules = pythonModules(repository.types, new RepositoryNames(repository));
  writeFiles(path.join(root, "generated"), Object.fromEntries(modules));
  return root;
}

export const ODD_KEYS = ["class", "a-b", "", "__x", "str", "é😀", 'q"\\\n', "10", "Any"];

/** Names, descriptions and shapes that Python has trouble with. */
export const awkwardRepository = () =>
  folder({
    current_version: "sales-order 1.0-a\nnone 1",
    "schemas/none/1/schema.json": { type: "object", additionalProperties: { $ref: "#" } },
    "schemas/sales-order/1/schema.json": schema("1"),
    "schemas/sales-order/1.0-a/schema.json": schema("1.0-a", "1", {
      description: 'type: ignore\n""" \u0000 coding: latin-1',
      required: ["count"],
      properties: {
        count: { type: "integer" },
        price: { type: ["number", "null"] },
        state: { enum: ["new", 1, true, null, 0.5, [1]] },
        odd: { type: "object", properties: Object.fromEntries(ODD_KEYS.map((key) => [key, { type: "string" }])) },
        never: false,
        pair: { type: "array", items: [{ type: "string" }, { type: "boolean" }], additionalItems: false },
        tree: { $ref: "#/definitions/tree" },
      },
      definitions: {
        tree: {
          oneOf: [
            { type: "string" },
            { type: "object", properties: { "sub-trees": { type: "array", items: { $ref: "#/definitions/tree" } } } },
          ],
        },
      },
    }),
  });
