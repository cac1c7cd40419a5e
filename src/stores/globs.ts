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
}

export function chooser({ include = [], exclude = [] }: Choice): Chooser {
  return {
    includes: include.length > 0 ? anyOf(include) : undefined,
    excludes: exclude.length > 0 ? anyOf(exclude) : () => false,
    spelled: include.flatMap((glob) => glob.split("/")),
  };
}

/** A glob without a slash fits a name at any depth, and one that fits a folder takes all that is in it. */
function anyOf(globs: readonly string[]): Test {
  const patterns = globs.flatMap((glob) => {
    const bare = glob.replace(/\/+$/, "");
    const pattern = bare.includes("/") ? bare.replace(/^\.?\/+/, "") : `**/${bare}`;
    return [pattern, `${pattern}/**`];
  });
  return picomatch(patterns, { dot: true, nonegate: true, flags: "s" });
}

/** Where the first character stands that may be more than text in a glob, or -1. */
export function firstWildcard(text: string): number {
  return text.search(/[*?[{\\]|[!+@]?\(/);
}

/** Fits whole keys, as a glob for files does. One that ends in a slash takes all that is in those folders. */
export function globTest(glob: string): Test {
  return picomatch(glob.endsWith("/") ? `${glob}**/*` : glob, { nonegate: true, flags: "s" });
}
