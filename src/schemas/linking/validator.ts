import type { Validator } from "../../engine/chain/model.js";
import { runtime } from "../../engine/chain/runtime.js";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import { cached } from "../../system/cache.js";
import { generateValidator } from "./generate-validator.js";
import type { SchemaObject } from "./linked.js";
import { GuardedPattern, guardedFormats } from "./validation-guard.js";

/** The code of a schema's validator, cached by the schema's content. `name` is for the error. */
export function validatorCode(linked: SchemaObject, name: string, listsAll = false): string {
  try {
    return cached((listsAll ? "all " : "") + JSON.stringify(linked), () => generateValidator(linked, listsAll));
  } catch (cause) {
    throw new SchemachainError("BAD_REPOSITORY", `${name} does not compile: ${messageOf(cause)}. Mend the schema.`, {
      cause,
    });
  }
}

export function instantiate(code: string): Validator {
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- Ajv wrote this code, with the schema's text escaped
  const make = new Function("runtime", "formats", "RegExp", `"use strict";${code}`) as (
    ...parts: unknown[]
  ) => Validator;
  return make(runtime, guardedFormats, GuardedPattern);
}

/** A validator for a schema that is not worth a place in the cache. */
export function compileValidator(linked: SchemaObject): Validator {
  return instantiate(generateValidator(linked));
}
