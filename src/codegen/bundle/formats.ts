import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

export const FORMATS_MODULE = "schemachain-formats";

const FULL_SET = /^exports\.fullFormats = \{$(.*?)^\};$/ms;
const OTHER_EXPORTS = /^exports\.fastFormats = \{$.*?^\};$|^(?:exports\.|Object\.defineProperty\(exports).*?;$/gms;

/**
 * A module whose default export holds these formats. ajv-formats is CommonJS, from which nothing can be shaken out, so
 * its source is cut down to the entries that are used. Where it has another shape than expected, all of it goes in.
 */
export function formatsSource(names: ReadonlySet<string>): string {
  if (names.size === 0) return "export default {};";
  const file = createRequire(import.meta.url).resolve("ajv-formats/dist/formats.js");
  const source = readFileSync(file, "utf8");
  const entries = (FULL_SET.exec(source)?.[1] ?? "")
    .split("\n")
    .filter((line) => names.has(/^\s*"?([\w-]+)"?(?::.*)?,$/.exec(line)?.[1] ?? ""));
  const definitions = source.replace(FULL_SET, "").replace(OTHER_EXPORTS, "");
  if (entries.length !== names.size || /\bexports\b/.test(definitions)) {
    return `export { fullFormats as default } from ${JSON.stringify(file)};`;
  }
  // The second argument orders two values, which no keyword of ours asks for.
  return `${definitions}\nexport default {\n${entries.join("\n").replace(/, compare\w+\)/g, ")")}\n};`;
}
