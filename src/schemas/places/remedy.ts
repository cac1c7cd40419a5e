import type { Doubt } from "./find.js";

/** What would let a patch reach into a branch, as a sentence; undefined where nothing would. */
export function remedyFor({ keyword, reason }: Doubt): string | undefined {
  if (reason === "rewritten")
    return "The patch itself writes that branch: put this operation before the one that does.";
  if (reason === undefined) return undefined;
  return keyword === "then" || keyword === "else"
    ? 'A patch can follow an "if" that asks only for "const", "enum", "required" and a "type" other than "integer".'
    : "A value may fit another branch too. A patch needs a required property that tells them apart: " +
        'by its "const" or "enum", or because the other branch forbids it.';
}
