import picomatch from "picomatch";

/** Which files of a folder or bucket are read. */
export interface Choice {
  include?: readonly string[];
  exclude?: readonly string[];
}

export type Test = (key: string) => boolean;

/** A choice, ready to be asked. Keys have forward slashes. */
export interface Chooser {
  /** Absent where there is no `include`. */
  includes?: Test;
  excludes: Test;
  /** The names that `include` spells out. */
  spelled: string[];
  /** Whether `include` asks for such files by the first part of their name, as `tsconfig*.json` does. */
  asksFor: (name: string) => boolean;
  /** The globs that fit one of these keys, each behind its flag. */
  fitting: (keys: readonly string[]) => string[];
}

/** The folder on disk that keys start from. */
interface Folder {
  path: string;
  has(name: string): boolean;
}

/** Each glob of a choice, behind its flag. */
export function flagsOf({ include = [], exclude = [] }: Choice): string[] {
  return [...include.map((glob) => `--include ${glob}`), ...exclude.map((glob) => `--exclude ${glob}`)];
}

export function chooser({ include = [], exclude = [] }: Choice, folder?: Folder): Chooser {
  // Where a glob can be read in both ways, the doubt leaves files alone.
  const included = include.map((glob) => testOf(glob, folder, (first) => !folder?.has(first)));
  const excluded = exclude.map((glob) => testOf(glob, folder, () => true));
  const tests = [...included, ...excluded];
  const names = include.map((glob) => glob.slice(glob.lastIndexOf("/") + 1));
  return {
    includes: include.length > 0 ? (key) => included.some((fits) => fits(key)) : undefined,
    excludes: (key) => excluded.some((fits) => fits(key)),
    spelled: include.flatMap((glob) => glob.split("/")),
    asksFor: (name) =>
      names.some((glob) => /^(\.?[^.*]+)[.*]/.exec(glob)?.[1] === /^\.?[^.]*/.exec(name)?.[0] && testOf(glob)(name)),
    fitting: (keys) => flagsOf({ include, exclude }).filter((_, index) => keys.some((key) => tests[index]?.(key))),
  };
}

/**
 * A glob without a slash fits a name at any depth, and one that fits a folder takes all that is in it. One with a slash
 * starts at the source's folder, or with a way to it. That goes by the folder's path, since each worker of a queue has
 * its own working folder.
 */
function testOf(glob: string, folder?: Folder, mayLeadThere?: (first: string) => boolean): Test {
  const bare = glob.replace(/\/+$/, "");
  const patterns = [bare.includes("/") ? bare.replace(/^\.?\/+/, "") : `**/${bare}`];
  const steps = bare.replace(/^(?:\.{0,2}\/)+/, "").split("/");
  const way = folder?.path.split(/[\\/]/).filter(Boolean) ?? [];
  for (let length = 1; length <= way.length && length < steps.length; length++) {
    const leadsThere = way.slice(-length).every((name, index) => name === steps[index]);
    if (leadsThere && mayLeadThere?.(steps[0] ?? "")) patterns.push(steps.slice(length).join("/"));
  }
  const all = patterns.filter(Boolean).flatMap((it) => [it, `${it}/**`]);
  const fits = picomatch(all, { dot: true, nonegate: true, flags: "s" });
  return (key) => fits(key);
}

/** Where the first character stands that may be more than text in a glob, or -1. */
export function firstWildcard(text: string): number {
  return text.search(/[*?[{\\]|[!+@]?\(/);
}

/** Fits whole keys, as a glob for files does. One that ends in a slash takes all that is in those folders. */
export function globTest(glob: string): Test {
  return picomatch(glob.endsWith("/") ? `${glob}**/*` : glob, { nonegate: true, flags: "s" });
}
