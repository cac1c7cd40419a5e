import { readFileSync } from "node:fs";
import path from "node:path";
import { writeDurably } from "../../system/atomic-files/draft.js";
import { decode, encode } from "../../engine/json/encoding.js";
import { CURRENT_VERSION, parseCurrentVersions } from "../../repository/folders/current-versions.js";

/** Changes or adds a type's line in `current_version`. Comments, spacing, line ends and encoding stay. */
export async function setCurrentVersion(root: string, type: string, label: string): Promise<void> {
  const file = path.join(root, CURRENT_VERSION);
  const { text, encoding } = decode(readFileSync(file));
  const names = (lines: string): boolean => parseCurrentVersions(lines).byType.has(type);
  const relabel = (line: string): string => line.replace(/[^\s#]+(?=\s*(?:#|$))/, () => label);
  const newline = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
  const changed = names(text)
    ? text.replace(/[^\r\n]+/g, (line) => (names(line) ? relabel(line) : line))
    : `${text}${/(?:^|[\r\n])$/.test(text) ? "" : newline}${type} ${label}${newline}`;
  await writeDurably(file, encode(changed, encoding));
}
