import { readFileSync } from "node:fs";
import path from "node:path";
import { attempt } from "../engine/errors/attempt.js";

/** The paths that a folder's `package.json` gives for an import of the folder, before any extension is tried. */
export function mainsOf(folder: string): string[] {
  const read = () => readFileSync(path.join(folder, "package.json"), "utf8").trimStart();
  const manifest = attempt(() => JSON.parse(read()) as Record<string, unknown> | null);
  return [manifest?.main, manifest?.module].flatMap((it) => (typeof it === "string" ? path.resolve(folder, it) : []));
}
