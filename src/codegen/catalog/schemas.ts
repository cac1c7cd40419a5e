import path from "node:path";
import { JsonDocument, parse } from "../../engine/json/document.js";
import { formatPointer, parsePointer, valueAt } from "../../engine/json/pointer.js";
import { isObject } from "../../engine/json/value.js";
import { sha256 } from "../../system/cache.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import { subschemas } from "../../schemas/linking/keywords.js";
import type { SchemaDocument } from "../../schemas/linking/resources.js";
import type { Target } from "../../schemas/linking/schema-files.js";
import { addresses, href } from "./addresses.js";
import { readSchemaFile } from "../../schemas/linking/schema-text.js";
import { notationOf } from "../../notations/notation.js";

/** A text whose layout a schema in JSONC or YAML is published in. */
const INDENTED = '{\n  "": 0\n}\n';

/** A schema file, and where each of its references leads, by the pointer of the schema that has it. */
interface Source {
  document: SchemaDocument;
  references: Map<string, Target>;
}

/**
 * The text of every version's schema and of the files that it refers to, by address. A repository finds a reference by
 * `$id` or from its top folder, which nobody else can. So among files that refer to each other, references become
 * relative paths, and the `$id`s go, since they would send those paths to another host.
 */
export function publishedSchemas(repository: RepositoryFolder, types = repository.types): Map<string, string> {
  const versions = new Map(
    repository.types.flatMap((type) =>
      type.versions.map(({ file, label }) => [file, addresses.schema(type.name, label)]),
    ),
  );
  const addressOf = (file: string): string => {
    const relative = repository.relative(file);
    const outside = `schemas/_outside/${sha256(relative).slice(0, 8)}/${path.basename(file)}`;
    return (
      versions.get(file) ?? (relative.startsWith("schemas/") ? relative : outside) + (notationOf(file) ? ".json" : "")
    );
  };
  const sources = reachable(
    repository,
    types.flatMap((type) => type.versions.map(({ file }) => file)),
  );
  const entangled = new Set(
    sources.flatMap(({ document: { file }, references }) =>
      [...references.values()].flatMap(({ document }) => (document.file === file ? [] : [file, document.file])),
    ),
  );
  const textOf = ({ document, references }: Source): string =>
    readSchemaFile(document.file, (written) => {
      // Validators fetch JSON.
      const text = notationOf(document.file) ? new JsonDocument(INDENTED).write(parse(written)) : written;
      if (!entangled.has(document.file)) return text;
      const json = new JsonDocument(text);
      const edit = (pointer: string): Record<string, unknown> =>
        valueAt(json.value, parsePointer(pointer)) as Record<string, unknown>;
      for (const { id, pointer } of document.resources)
        if (id !== undefined) Reflect.deleteProperty(edit(pointer), "$id" in edit(pointer) ? "$id" : "id");
      for (const [
        pointer,
        {
          document: { file },
          pointer: place,
        },
      ] of references) {
        const address = file === document.file ? "" : href(addressOf(document.file), addressOf(file));
        const fragment = encodeURI(place).replaceAll("#", "%23");
        edit(pointer).$ref = address !== "" && fragment === "" ? address : `${address}#${fragment}`;
      }
      return json.write(json.value);
    });
  return new Map(sources.map((source) => [addressOf(source.document.file), textOf(source)]));
}

function reachable({ schemas }: RepositoryFolder, files: string[]): Source[] {
  const sources = new Map<string, Source>();
  const seen = new Set<string>();
  const waiting: Target[] = files.map((file) => ({ document: schemas.document(file), pointer: "" }));
  for (const { document, pointer } of waiting) {
    if (seen.has(`${document.file}#${pointer}`)) continue;
    seen.add(`${document.file}#${pointer}`);
    const source = sources.get(document.file) ?? { document, references: new Map<string, Target>() };
    sources.set(document.file, source);
    const schema = valueAt(document.content, parsePointer(pointer));
    if (!isObject(schema)) continue;
    waiting.push(...subschemas(schema).map(([keys]) => ({ document, pointer: pointer + formatPointer(keys) })));
    const target =
      typeof schema.$ref === "string" ? schemas.resolve(schema.$ref, document.resourceAt(pointer)) : undefined;
    // A meta-schema is no file of ours, and every validator knows it by its address.
    if (!target || !path.isAbsolute(target.document.file)) continue;
    source.references.set(pointer, target);
    waiting.push(target, { document: target.document, pointer: "" });
  }
  return [...sources.values()];
}
