import fastGlob from "fast-glob";

/** The files below `folder` that fit a glob, as sorted relative paths with forward slashes. Hidden ones are left out. */
export function findFiles(folder: string, pattern: string, ignore: string[] = []): string[] {
  return fastGlob.sync(pattern, { cwd: folder, ignore: ["**/node_modules/**", ...ignore] }).sort();
}
