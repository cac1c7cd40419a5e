import { readFileSync } from "node:fs";
import { attempt } from "../../engine/errors/attempt.js";
import { parse } from "../../engine/json/document.js";
import { decode } from "../../engine/json/encoding.js";
import { stringify } from "../../engine/json/value.js";
import { sha256 } from "../../system/cache.js";
import { isFile } from "../../system/text-files.js";

/**
 * A checksum that ignores encoding and line ends, and in JSON also layout and the order of keys. Undefined where
 * there is no such file. Locks in users' repositories depend on it: to change it is to change the lock's format.
 */
export function checksumOf(file: string): string | undefined {
  if (!isFile(file)) return undefined;
  return `sha256:${sha256(essence(readFileSync(file), /\.(?:[cm]?[jt]sx?|py)$/i.test(file)))}`;
}

/** Schemas are told from other text by trying, because a file that `$ref` reaches need not end in `.json`. */
function essence(bytes: Uint8Array, isCode: boolean): string | Uint8Array {
  const text = attempt(() => decode(bytes).text.replace(/\r\n?/g, "\n").trimEnd());
  if (text === undefined || isCode) return text ?? bytes;
  return attempt(() => stringify(parse(text), true)) ?? text;
}
