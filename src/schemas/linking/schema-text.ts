import { attempt } from "../../engine/errors/attempt.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { DEFAULT_MAX_DEPTH } from "../../engine/json/copy.js";
import { parseTree } from "../../engine/json/tree.js";
import { NotatedDocument, notationOf } from "../../notations/notation.js";
import { readTextFile } from "../../system/text-files.js";

/** What a version's schema may be called. Of several in one folder, the first counts. */
export const SCHEMA_NAMES = ["schema.json", "schema.jsonc", "schema.yaml", "schema.yml"];

/** Makes something of a schema file's JSON text. A file that is named as JSONC or YAML is turned into that first. */
export function readSchemaFile<T>(file: string, interpret: (json: string) => T): T {
  return readTextFile(file, (text) => interpret(schemaJson(file, text)));
}

function schemaJson(file: string, text: string): string {
  const notation = notationOf(file);
  // JSON under any name means what it always has.
  if (!notation || attempt((): unknown => JSON.parse(text)) !== undefined) return text;
  const { json } = new NotatedDocument(notation, text, { plainNumbers: true });
  if (json === undefined) throw new SchemachainError("BAD_JSON", "The file is empty, but for comments.");
  if (notation === "yaml") refuseLabelsAsNumbers(json);
  return json;
}

/** Unquoted, `previousVersion: 1.10` would lead to version 1.1. */
function refuseLabelsAsNumbers(json: string): void {
  const link = parseTree(json, DEFAULT_MAX_DEPTH).children?.find(({ key }) => key === "previousVersion");
  for (const { value, start, end } of link?.children ?? (link ? [link] : [])) {
    const written = json.slice(start, end);
    if (typeof value !== "number" || String(value) === written) continue;
    const message = `"previousVersion" is the number ${value}. Quote it: "${written}".`;
    throw new SchemachainError("BAD_JSON", message, { pointer: "/previousVersion" });
  }
}
