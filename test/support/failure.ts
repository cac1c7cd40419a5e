import { expect } from "vitest";
import { SchemachainError } from "../../src/engine/errors/error.js";

/** The error that `work` must throw. */
export function failure(work: () => unknown): SchemachainError {
  try {
    work();
  } catch (error) {
    if (error instanceof SchemachainError) return error;
    throw error;
  }
  return expect.fail("It did not fail");
}
