import type { Failure } from "../../engine/errors/error.js";

const AS_IN_JSONC = /(?:a comment|a trailing comma), which JSON does not allow\.$|found "\/"\.$/;

/** The JSON reader also serves the library and schemas, and so knows nothing of flags. */
export function withFormAdvice(failure: Failure): Failure {
  if (failure.code !== "BAD_JSON" || !AS_IN_JSONC.test(failure.message)) return failure;
  return {
    ...failure,
    message: `${failure.message} Read such a file with --form jsonc, or if it is YAML, --form yaml.`,
  };
}
