import { labelParts } from "../../engine/chain/marker.js";
import { formatPointer, parsePointer } from "../../engine/json/pointer.js";
import { markerSpelling } from "../folders/marker-spelling.js";
import type { TypeFolder, VersionFolder } from "../folders/type-folder.js";
import { SchemaDraft } from "./schema-draft.js";
import type { Operation, Program } from "../../engine/patches/program.js";

/** Where a schema's root is used within itself, a patch changes the inner documents too, and so marks them. */
export function withInnerMarkers(program: Program, type: TypeFolder, from: VersionFolder, to: VersionFolder): Program {
  if (!JSON.stringify(type.linked(to).schema).includes('"$ref":"#"')) return program;
  const { versionAt } = type.settings;
  const [old, renamed] = [from, to].map((version) =>
    markerSpelling(type.linked(version).schema, versionAt, version.label).marker.map((part, index) =>
      JSON.stringify(part ?? labelParts(version.label, versionAt.length)[index]),
    ),
  );
  const schema = new SchemaDraft(type.repository.schemas, to.file);
  const marks = versionAt.map((pointer, index): Operation => {
    const { places } = schema.placesOf(formatPointer(parsePointer(pointer).flatMap((key) => ["properties", key])));
    return { op: "rename", values: [[old?.[index] ?? "null", renamed?.[index] ?? "null"]], places };
  });
  return { ...program, operations: [...program.operations, ...marks.filter(({ places }) => places.length > 0)] };
}
