import { SchemachainError } from "../../engine/errors/error.js";
import { suggest } from "../../engine/errors/suggest.js";
import { parse } from "../../engine/json/document.js";
import { isPointer } from "../../engine/json/pointer.js";
import { isObject } from "../../engine/json/value.js";
import { readTextFile, shortPath } from "../../system/text-files.js";

/** An operation of RFC 6902. `"intended": true` tells `check` that its effect on documents is no accident. */
export type PatchOperation = { intended?: unknown } & (
  | { op: "add" | "replace" | "test"; path: string; value: unknown }
  | { op: "remove"; path: string }
  | { op: "move" | "copy"; path: string; from: string }
);

/** Why an operation cannot be used, as the end of a sentence about it. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly code: "BAD_PATCH" | "AMBIGUOUS_PATCH" = "BAD_PATCH",
  ) {
    super(message);
  }
}

/** Runs `work` for each operation, and puts a refusal into words. The error's pointer leads into the patch. */
export function forEachOperation(file: string, work: (operation: PatchOperation, index: number) => void): void {
  const patch = readTextFile(file, parse);
  if (!Array.isArray(patch)) {
    const example = '[{ "op": "remove", "path": "/properties/isbn" }]';
    throw new SchemachainError("BAD_REPOSITORY", `${shortPath(file)}: a patch is a list, such as ${example}.`);
  }
  patch.forEach((written: unknown, index) => {
    try {
      work(toOperation(written), index);
    } catch (cause) {
      if (!(cause instanceof Refusal)) throw cause;
      const message = `${shortPath(file)}: operation ${index + 1} ${cause.message}`;
      throw new SchemachainError("BAD_REPOSITORY", message, { pointer: `/${index}`, cause });
    }
  });
}

const OPS = ["add", "remove", "replace", "move", "copy", "test"];

function toOperation(written: unknown): PatchOperation {
  if (!isObject(written)) throw new Refusal('must be an object with "op" and "path".');
  const op = typeof written.op === "string" ? written.op : "";
  if (!OPS.includes(op)) throw new Refusal(`has no known "op". ${suggest(op, OPS)}`);
  const transfers = op === "move" || op === "copy";
  for (const field of transfers ? ["from", "path"] : ["path"]) {
    if (!isPointer(written[field])) throw new Refusal(`needs "${field}", a JSON Pointer such as "/properties/isbn".`);
  }
  if (!transfers && op !== "remove" && !("value" in written)) throw new Refusal('needs a "value".');
  return written as PatchOperation;
}
