import fc from "fast-check";

const number = fc.constantFrom("0", "1", "2", "10");
const joined = (separator: string, ...parts: fc.Arbitrary<string>[]) =>
  fc.tuple(...parts).map((it) => it.join(separator));
const pre = fc.constantFrom("", "", "", "-0", "-rc.1", "-rc.2", "-rc.10", "-rc", "-beta.1", "-rc.a");

export const releases = joined("", joined(".", number, number, number), pre);

const partial = fc.oneof(releases, number, joined(".", number, number), joined(".", number, fc.constant("x")));
const term = joined("", fc.constantFrom("<", "<=", ">", ">=", ">= ", "=", "^", "~"), partial);
const all = fc.oneof(term, joined(" ", term, term), joined(" - ", partial, partial), fc.constantFrom("1.x", "0.1.*"));

/** Ranges as npm writes them. */
export const ranges = fc.oneof(all, joined(" || ", all, all));
