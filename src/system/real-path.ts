import { readlinkSync, realpathSync } from "node:fs";
import path from "node:path";
import { attempt } from "../engine/errors/attempt.js";

const MOST_LINKS = 40;

/** Where a path leads through all its links, also where nothing is there yet. */
export function realPath(file: string, links = 0): string {
  const found = attempt(() => realpathSync.native(file));
  if (found !== undefined) return found;
  if (path.dirname(file) === file) return path.resolve(file);
  const place = path.join(realPath(path.dirname(file), links), path.basename(file));
  const target = links < MOST_LINKS ? attempt(() => readlinkSync(place)) : undefined;
  return target === undefined ? place : realPath(from(path.dirname(place), target), links + 1);
}

/** Unlike `path.resolve`, this takes `link/..` as the system does: for the folder above the link's target. */
export function absolutePath(file: string): string {
  const [, upward, rest = ""] = /^((?:.*\/)?\.\.)(?:\/+(.*))?$/s.exec(file) ?? [];
  const isMisread = upward !== undefined && realPath(upward) !== realPath(path.resolve(upward));
  return isMisread ? path.resolve(realPath(upward), rest) : path.resolve(file);
}

function from(folder: string, target: string): string {
  return path.isAbsolute(target) ? target : folder + path.sep + target;
}

export function isInside(folder: string, file: string): boolean {
  const relative = path.relative(folder, file);
  return relative !== ".." && !relative.startsWith(`..${path.sep}`) && !path.isAbsolute(relative);
}
