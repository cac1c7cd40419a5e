import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import fastGlob from "fast-glob";

export const projectRoot = path.resolve(import.meta.dirname, "../..");

export type Files = Record<string, unknown>;

const made: string[] = [];
export const removeFolders = () => made.splice(0).forEach((root) => rmSync(root, { recursive: true, force: true }));

/** Writes files below `root`. Strings and bytes go as they are, anything else as JSON. */
export function writeFiles(root: string, files: Files) {
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(root, name);
    mkdirSync(path.dirname(file), { recursive: true });
    const raw = typeof content === "string" || content instanceof Uint8Array;
    writeFileSync(file, raw ? content : `${JSON.stringify(content, undefined, 2)}\n`);
  }
}

/** A real temporary folder with these files, removed after the test file. */
export function folder(files: Files = {}) {
  const root = realpathSync(mkdtempSync(path.join(tmpdir(), "schemachain-test-")));
  made.push(root);
  writeFiles(root, files);
  return root;
}

export const read = (...parts: string[]) => readFileSync(path.join(...parts), "utf8");
export const readJson = (...parts: string[]) => JSON.parse(read(...parts));
export const listFiles = (root: string) => fastGlob.sync("**", { cwd: root, dot: true }).sort();

/** A path in the public test data, which the extended tests need beside the project. */
export function corpus(...parts: string[]) {
  const place = path.join(projectRoot, "../shared/corpora", ...parts);
  if (!existsSync(place)) throw new Error(`The extended tests need ${place}`);
  return place;
}
