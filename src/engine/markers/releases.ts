import type { Bound } from "./marker-plan.js";

interface Release {
  numbers: number[];
  /** Empty for a release proper. */
  pre: string[];
}

/** Semantic versions, and the shorter ones that applications write: `1.4` is `1.4.0`. */
function parse(text: string): Release | undefined {
  const [, major, minor = "0", patch = "0", pre] =
    /^v?(\d+)(?:\.(\d+))?(?:\.(\d+))?(?:-([\dA-Za-z.-]+))?(?:\+[\dA-Za-z.-]+)?$/.exec(text) ?? [];
  return major === undefined ? undefined : { numbers: [major, minor, patch].map(Number), pre: pre?.split(".") ?? [] };
}

function compareNumbers(a: Release, b: Release): number {
  return a.numbers.map((number, index) => number - (b.numbers[index] ?? 0)).find(Boolean) ?? 0;
}

function comparePre(a: readonly string[], b: readonly string[]): number {
  if (a.length === 0 || b.length === 0) return b.length - a.length;
  const index = a.findIndex((part, at) => part !== b[at]);
  const [left, right] = [a[index], b[index]];
  if (left === undefined || right === undefined) return a.length - b.length;
  const [isLeftNumber, isRightNumber] = [/^\d+$/.test(left), /^\d+$/.test(right)];
  if (isLeftNumber !== isRightNumber) return isLeftNumber ? -1 : 1;
  return isLeftNumber ? Number(left) - Number(right) : left < right ? -1 : 1;
}

/** As in npm, a pre-release is within bounds only if one of them names a pre-release of the same number. */
export function isWithinBounds(text: string, bounds: readonly Bound[]): boolean {
  const release = parse(text);
  if (!release) return false;
  let mayBePre = false;
  for (const [operator, written] of bounds) {
    const bound = parse(written) as Release;
    const apart = compareNumbers(release, bound);
    const order = apart || comparePre(release.pre, bound.pre);
    if (!operator.includes(order < 0 ? "<" : order > 0 ? ">" : "=")) return false;
    mayBePre ||= apart === 0 && bound.pre.length > 0;
  }
  return mayBePre || release.pre.length === 0;
}
