import path from "node:path";
import { attempt } from "../../engine/errors/attempt.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import { isFile, readTextFile } from "../../system/text-files.js";

/** How code opens a file, by the code's own extension. It goes by the text, since a path may be computed. */
const OPENS: [file: RegExp, code: RegExp][] = [
  [
    /\.[cm]?[jt]sx?$/i,
    /\b(?:from|import|require)\s*\(?\s*["'](?:node:)?fs(?:\/promises)?["']|\bcreateRequire\s*\(|\bBun\.file\s*\(/,
  ],
  [/\.py$/i, /^[^#\n]*\b(?:open|read_(?:text|bytes|csv|json))\s*\(/m],
];
const QUOTED_NAME = /["'`]([^"'`\n]{1,200}\.\w+)["'`]/g;

/** A warning for each frozen file whose code reads data that is not frozen with it. Paths are from the root. */
export function dataFileWarnings(repository: RepositoryFolder, frozen: ReadonlySet<string>): string[] {
  return [...frozen].flatMap((file) => {
    const [, opens] = OPENS.find(([extension]) => extension.test(file)) ?? [];
    const place = path.join(repository.root, file);
    const code = (opens && attempt(() => readTextFile(place, (text) => text))) ?? "";
    if (!opens?.test(code)) return [];
    const named = [...code.matchAll(QUOTED_NAME)]
      .flatMap(([, name = ""]) => [path.dirname(place), repository.root].map((base) => path.join(base, name)))
      .filter((it) => attempt(() => isFile(it)))
      .map((it) => repository.relative(it))
      .filter((it) => !frozen.has(it) && !it.startsWith("generated/"));
    const what = named.length > 0 ? `${[...new Set(named)].join(" and ")}, which is` : "a file that is";
    return (
      `${file} seems to read ${what} not frozen: an edit there would change the step unnoticed. ` +
      "Import the data instead, and it is frozen with the step."
    );
  });
}
