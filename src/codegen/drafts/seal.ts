import { attempt } from "../../engine/errors/attempt.js";
import { parse } from "../../engine/json/document.js";
import { isObject, stringify } from "../../engine/json/value.js";
import { patchText } from "../../repository/drafts/patch-writer.js";
import { sha256 } from "../../system/cache.js";

/* A draft carries a checksum of itself, by which a later one knows that nobody has touched it. */

const FORMAT = 1;
const HEAD = '// "schemachain draft" wrote this step, and replaces it only until somebody edits it. Seal:';

const sealOf = (text: string): string => `${FORMAT}-${sha256(text).slice(0, 16)}`;

export function sealModule(text: string): string {
  return `${HEAD} ${sealOf(text)}\n${text}`;
}

/** JSON has no comments, but readers of a patch ignore members that they do not know. */
export function sealPatch(operations: readonly object[]): string {
  const [first, ...others] = operations;
  return `${patchText(first ? [{ ...first, drafted: sealOf(stringify(operations, true)) }, ...others] : [])}\n`;
}

/** Line ends do not count, nor does the layout of a patch. */
export function isSealed(written: string): boolean {
  const text = written.replaceAll("\r\n", "\n");
  if (text.startsWith(HEAD)) return text === sealModule(text.slice(text.indexOf("\n") + 1));
  const patch = attempt(() => parse(text));
  const [first, ...others] = Array.isArray(patch) ? (patch as unknown[]) : [];
  if (!isObject(first)) return false;
  const { drafted, ...operation } = first;
  return drafted === sealOf(stringify([operation, ...others], true));
}
