import type { Contents } from "../codegen/bundle/make-bundle.js";

/** What `bundle` and `package` both take. */
export const BUNDLE_FLAGS = {
  type: { type: "string", array: true, requiresArg: true, describe: "Only these types, and those they embed" },
  views: { type: "boolean", describe: "Include consumer views: supports, readAs and claims" },
  "all-errors": { type: "boolean", describe: "Have errors list every violation, and not only the first" },
  minify: { type: "boolean", default: true, describe: "--no-minify keeps the code readable" },
} as const;

export function contentsOf({
  type,
  views,
  allErrors,
  minify,
}: Omit<Contents, "types"> & { type?: string[] }): Contents {
  return { types: type?.flatMap((list) => list.split(",")), views, allErrors, minify };
}
