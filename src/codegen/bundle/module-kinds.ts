import { readFileSync } from "node:fs";
import path from "node:path";
import type * as Esbuild from "esbuild";
import { attempt } from "../../engine/errors/attempt.js";
import { member } from "../../engine/json/value.js";
import { load } from "../../system/modules.js";
import { realPath } from "../../system/real-path.js";
import { isFile, shortPath } from "../../system/text-files.js";
import { warningIn, type Finding } from "../../repository/folders/finding.js";

/** An ES module that imports nothing, as CommonJS. Its first line, which says what made it, stays. */
export async function asCommonJs(code: string, minify = true): Promise<string> {
  const banner = `${code.slice(0, code.indexOf("\n"))}\n"use strict";`;
  const options = { format: "cjs", platform: "node", minify, banner } as const;
  return (await (load("esbuild") as typeof Esbuild).transform(code, options)).code;
}

/** A warning where Node, Jest and TypeScript would take an ES module at `file` for CommonJS. */
export function wrongKind(file: string): Finding[] {
  const manifest = file.endsWith(".js") ? manifestAbove(realPath(file)) : undefined;
  if (manifest === undefined) return [];
  const type = attempt(() => member(JSON.parse(readFileSync(manifest, "utf8").trimStart()), "type"));
  if (type === "module") return [];
  const message =
    `This is an ES module, and ${shortPath(manifest)} has no "type": "module", so tools may read it as CommonJS. ` +
    "Browsers and most bundlers do not mind. For Node, Jest or TypeScript, end --out in .mjs, or in .cjs for CommonJS.";
  return [warningIn(shortPath(file), "WRONG_MODULE_KIND", message)];
}

function manifestAbove(place: string): string | undefined {
  const folder = path.dirname(place);
  if (folder === place) return undefined;
  const manifest = path.join(folder, "package.json");
  return isFile(manifest) ? manifest : manifestAbove(folder);
}
