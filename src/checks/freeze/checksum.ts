import { readFileSync } from "node:fs";
import { attempt } from "../../engine/errors/attempt.js";
import { parse } from "../../engine/json/document.js";
import { decode } from "../../engine/json/encoding.js";
import { stringify } from "../../engine/json/value.js";
import { sha256 } from "../../system/cache.js";
import { isFile } from "../../system/text-files.js";
import { notationOf } from "../../notations/notation.js";
import { readSchemaFile } from "../../schemas/linking/schema-text.js";
import { parseStepFile } from "../../repository/folders/step-files.js";

/**
 * A checksum that ignores encoding and line ends, and in JSON and schemas also layout, comments and the order of
 * keys. Undefined where there is no such file. Locks in users' repositories depend on it: to change it is to change
 * the lock's format.
 */
export function checksumOf(file: string, mayBeSchema = !parseStepFile(file)): string | undefined {
  if (!isFile(file)) return undefined;
  return `sha256:${sha256(essence(file, mayBeSchema))}`;
}

/** Schemas are told from other text by trying, because a file that `$ref` reaches need not end in `.json`. */
function essence(file: string, mayBeSchema: boolean): string | Uint8Array {
  const bytes = readFileSync(file);
  const text = attempt(() => decode(bytes).text.replace(/\r\n?/g, "\n").trimEnd());
  if (text === undefined || /\.(?:[cm]?[jt]sx?|py)$/i.test(file)) return text ?? bytes;
  const json = (): string => (mayBeSchema && notationOf(file) ? readSchemaFile(file, (it) => it) : text);
  return attempt(() => stringify(parse(json()), true)) ?? text;
}
