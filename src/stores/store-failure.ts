import { SchemachainError, reasonOf } from "../engine/errors/error.js";

export function storeFailure(what: string, cause: unknown): SchemachainError {
  if (cause instanceof SchemachainError) return cause;
  return new SchemachainError("STORE_FAILED", `${what}: ${reasonOf(cause)}.`, { cause });
}
