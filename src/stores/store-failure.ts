import { SchemachainError, messageOf } from "../engine/errors/error.js";

export function storeFailure(what: string, cause: unknown): SchemachainError {
  if (cause instanceof SchemachainError) return cause;
  return new SchemachainError("STORE_FAILED", `${what}: ${messageOf(cause).replace(/\.$/, "")}.`, { cause });
}
