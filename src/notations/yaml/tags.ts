import { SchemachainError } from "../../engine/errors/error.js";
import type { Origins } from "../editing/origins.js";
import type { Wanted } from "../editing/wanted.js";
import type { Part } from "../part.js";
import type { SourceText } from "../source-text.js";

/**
 * A step sees `!Ref bucket` as "bucket", and cannot know what it means. So such a value may stay or move, and the
 * members of a tagged mapping may change. All else fails the document.
 */
export function guardTags(source: SourceText, origins: Origins, parts: Part[], values: Wanted[]): void {
  const { contents, successors } = origins;
  const tagged = parts.filter((part) => part.hasOwnTag);
  if (tagged.length === 0) return;
  const refuse = (part: Part, what: string, value?: Wanted): never => {
    const problem = `The step ${what} the value tagged ${part.tag} on line ${source.line(part.propertiesEnd)}`;
    const advice = "Have the step leave it as it is, or make this change by hand.";
    const message = `${problem}, and steps do not see tags. ${advice}`;
    throw new SchemachainError("INVALID_OUTPUT", message, { pointer: value?.pointer });
  };
  const hasLeft = (part: Part): boolean => {
    const value = successors.get(part);
    if (!value?.parent) return !value;
    if (value.parent.origin !== part.parent || value.key !== part.key || !contents.same(value, part)) return true;
    return part.key === undefined && !value.parent.isIntact;
  };
  const tagsThatLeft = new Map<number, Set<string | undefined>>();
  for (const part of parts.filter(hasLeft)) {
    const tags = tagsThatLeft.get(contents.of(part)) ?? new Set();
    tagsThatLeft.set(contents.of(part), tags.add((part.target ?? part).tag));
  }
  for (const part of tagged) {
    const value = successors.get(part);
    if (value?.kind !== part.kind) refuse(part, value ? "changes" : "changes or removes", value);
    else if (part.kind !== "object" && !contents.same(value, part)) refuse(part, "changes", value);
    if (hasLeft(part) && (tagsThatLeft.get(contents.of(part))?.size ?? 0) > 1)
      refuse(part, "moves both an equal value and", value);
  }
  const byContent = new Map(tagged.map((part) => [contents.of(part), part]));
  for (const value of values) {
    const { origin, staysAlias } = value;
    if (origin?.target?.hasOwnTag && !staysAlias) refuse(origin.target, "changes an alias of", value);
    const original = byContent.get(contents.of(value));
    if (original && !staysAlias && !(origin && contents.same(origin, value))) refuse(original, "copies", value);
  }
}
