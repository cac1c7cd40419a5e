import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { schemas } from "./schemas.js";

/** Writes the repository of the type `order` below `folder`, and gives its path. */
export function writeRepository(folder: string): string {
  const root = path.join(folder, "repository");
  schemas.forEach((schema, index) => {
    const version = path.join(root, "schemas/order", String(index + 1));
    mkdirSync(version, { recursive: true });
    writeFileSync(path.join(version, "schema.json"), JSON.stringify(schema));
  });
  cpSync(path.join(import.meta.dirname, "steps"), path.join(root, "upgrades/order"), { recursive: true });
  writeFileSync(path.join(root, "current_version"), "order 5\n");
  return root;
}
