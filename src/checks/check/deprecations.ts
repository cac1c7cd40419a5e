import { attempt } from "../../engine/errors/attempt.js";
import { formatPointer } from "../../engine/json/pointer.js";
import { isObject, member } from "../../engine/json/value.js";
import { warningIn, type Finding } from "../../repository/folders/finding.js";
import type { TypeFolder } from "../../repository/folders/type-folder.js";
import { subschemas } from "../../schemas/linking/keywords.js";

/** Lists what is deprecated, so that it is not forgotten. */
export function checkDeprecations(type: TypeFolder): Finding[] {
  return type.versions.flatMap((version) => {
    const file = type.repository.relative(version.file);
    const name = `${type.name} ${version.label}`;
    const schema = attempt(() => type.repository.schemas.content(version.file));
    return deprecatedIn(schema, []).map((path) => {
      let message = `"${path.at(-1)}" is deprecated in ${name}. Drop it in a later version, once nothing reads it.`;
      if (path.length === 0) {
        const advice = version.label === type.current ? "Release a later version." : "Upgrade its documents.";
        message = `${name} is deprecated. ${advice}`;
      }
      return warningIn(file, "DEPRECATED", message, formatPointer(path));
    });
  });
}

function deprecatedIn(schema: unknown, path: string[]): string[][] {
  if (!isObject(schema)) return [];
  const below = subschemas(schema).flatMap(([keys, inner]) => deprecatedIn(inner, [...path, ...keys]));
  return member(schema, "deprecated") === true ? [path, ...below] : below;
}
