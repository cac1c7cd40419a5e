import { SchemachainError } from "../../engine/errors/error.js";

export function tooLarge(maxSize: number): SchemachainError {
  const limit = maxSize % 2 ** 20 === 0 ? `${maxSize / 2 ** 20} MiB` : `${maxSize} bytes`;
  return new SchemachainError("TOO_LARGE", `The document is larger than ${limit}. Raise the limit with --max-size.`);
}
