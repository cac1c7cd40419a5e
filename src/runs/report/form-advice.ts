import type { Failure } from "../../engine/errors/error.js";

const AS_IN_JSONC = /(?:a comment|a trailing comma), which JSON does not allow\.$|found "\/"\.$/;
const AS_IN_YAML = /line 1, column 1: expected a value but found '[a-z%-]'\.$/i;

/** The JSON reader also serves the library and schemas, and so knows nothing of flags. */
export function withFormAdvice(failure: Failure): Failure {
  const { code, message } = failure;
  if (code !== "BAD_JSON") return failure;
  if (AS_IN_YAML.test(message)) return { ...failure, message: `${message} If this is YAML, use --form yaml.` };
  if (!AS_IN_JSONC.test(message)) return failure;
  return { ...failure, message: `${message} Read such a file with --form jsonc, or if it is YAML, --form yaml.` };
}
