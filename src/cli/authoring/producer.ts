import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { equal } from "../../engine/json/value.js";
import type { RepositoryFolder, TypeFolder, VersionFolder } from "../../repository/folders/type-folder.js";
import { declarations } from "../../codegen/types/declarations.js";
import { pascalCase } from "../../codegen/types/names.js";
import { ProducerView } from "../../repository/views/producer/folder.js";
import { producerSchema } from "../../repository/views/producer/schema.js";

export interface ProducerReport {
  type: string;
  /** The producer view's own version. */
  version: string;
  supports: string[];
  /** False where the newest producer view was kept. */
  created: boolean;
  /** The schema and its TypeScript type, from the repository's root. */
  files: string[];
}

/**
 * Writes the next version of a type's producer view, unless the newest is that very schema. No schema is ever
 * overwritten, since a producer may have made it stricter.
 *
 * @param support without it, only the type of the newest view is generated again
 */
export async function writeProducer(
  repository: RepositoryFolder,
  name: string,
  support?: string[],
): Promise<ProducerReport> {
  repository.assertSound();
  const type = repository.type(name);
  const next = support && addView(type, versionsOf(type, support));
  const view = next ?? ProducerView.named(type);
  const typeFile = path.join(path.dirname(view.file), "type.ts");
  const typeName = `${pascalCase(type.name).replace(/^\d/, "_$&")}ProducerV${pascalCase(view.label)}`;
  const heading = "// Generated from schema.json by `schemachain producer`. Do not edit.\n\n";
  writeFileSync(typeFile, heading + (await declarations(view.linked, typeName)));
  const files = [view.file, typeFile].map((file) => repository.relative(file));
  return { type: type.name, version: view.label, supports: view.supports ?? [], created: next !== undefined, files };
}

function versionsOf(type: TypeFolder, labels: string[]): VersionFolder[] {
  const named = labels.map((label) => type.version(label));
  return type.versions.filter((version) => named.includes(version));
}

function addView(type: TypeFolder, versions: VersionFolder[]): ProducerView | undefined {
  const schema = producerSchema(type, versions);
  const all = ProducerView.allOf(type);
  if (equal(all.at(-1)?.content, schema)) return undefined;
  const view = new ProducerView(type, String(Math.max(0, ...all.map(({ label }) => parseInt(label) || 0)) + 1));
  mkdirSync(path.dirname(view.file), { recursive: true });
  writeFileSync(view.file, `${JSON.stringify(schema, undefined, 2)}\n`, { flag: "wx" });
  return view;
}
