import { SchemachainError } from "../engine/errors/error.js";

/** Ends a command whose options do not fit, before it has changed anything. */
export function refuse(message: string): never {
  throw new SchemachainError("BAD_OPTION", message);
}
