import type { Chain } from "../chain/chain.js";
import { inChild } from "../chain/children.js";
import { NO_EXACT_NUMBERS, isValid, type Held } from "../chain/held.js";
import type { Version } from "../chain/lineage.js";
import { hasMarker, markerOf, moveMarker, readVersion } from "../chain/marker.js";
import type { Leg } from "../chain/route.js";
import { SchemachainError } from "../errors/error.js";
import { valueAt } from "../json/pointer.js";
import { stringify } from "../json/value.js";
import type { Child, Side } from "./side.js";

/** A child that is not at the version that its place names. */
export interface Straggler extends Child {
  from: Version;
}

/** The version that a child's marker names, if it has one. */
export function markedVersion({ value, path, version: { type } }: Child): Version | undefined {
  try {
    return hasMarker(value, type) ? readVersion({ value, exact: NO_EXACT_NUMBERS }, type) : undefined;
  } catch (error) {
    throw inChild(error, type.name, path);
  }
}

/** Follows through one step the documents that stand inside a document of their own type, as folders in a folder. */
export class OwnKind {
  /** How many a patch converts. */
  private patched = 0;
  /** For other steps, what those held that the step may leave to the chain. */
  private readonly contents = new Set<string>();

  /** @param isPatch a patch converts these documents along with the outermost one, and leaves their markers */
  constructor(
    private readonly chain: Chain,
    private readonly link: Leg,
    private readonly sides: { before: Side; after: Side },
    input: unknown,
    private readonly isPatch: boolean,
  ) {
    this.visit(sides.before, input, (child, isOutermost) => {
      const version = markedVersion(child);
      if (version && version !== link.from) throw inChild(apart(version, link.from), version.type.name, child.path);
      if (isPatch) this.patched++;
      else if (version || isOutermost) this.contents.add(stringify(child.value, true));
      return true;
    });
  }

  /** Marks in `output` what a patch has converted, and lists what is left to convert in the step's `result`. */
  stragglers(result: unknown, output: Held): Straggler[] {
    const { chain, link } = this;
    const [found, converted]: [Straggler[], Child[]] = [[], []];
    this.visit(this.sides.after, result, (child) => {
      if (this.patched > 0) return converted.push(child) > 0;
      const marked = markedVersion(child);
      if (marked === link.to) return true;
      const isUntouched = this.isPatch || this.contents.has(stringify(child.value, true));
      if (marked === link.from && !isUntouched) throw inChild(halfDone(link), link.to.type.name, child.path);
      // Without a marker, one that fits is the step's to convert.
      if (!marked && (this.isPatch || !isUntouched || isValid(chain.hold(child.value), link.to))) return true;
      found.push({ ...child, from: marked ?? link.from });
      return false;
    });
    // The patch has declared a further place, and what stood there cannot be told from the others.
    if (converted.length > this.patched) throw undeclared();
    for (const { path } of converted.reverse()) {
      const copy = valueAt(output.value, path);
      const isMarked = hasMarker(copy, link.to.type);
      if (isMarked || !isValid(chain.hold(copy), link.to)) moveMarker(copy, link, markerOf(copy, link.from), !isMarked);
    }
    return found;
  }

  /** Goes into each child for which `meet` gives true. */
  private visit(side: Side, document: unknown, meet: (child: Child, isOutermost: boolean) => boolean): void {
    const descend = (holder: unknown, above: string[]): void => {
      for (const inner of side.children(this.chain, holder, this.isPatch)) {
        const child = { ...inner, path: [...above, ...inner.path] };
        if (meet(child, above.length === 0)) descend(child.value, child.path);
      }
    };
    descend(document, []);
  }
}

function apart(version: Version, holder: Version): SchemachainError {
  const message =
    `It is marked ${version.label}, inside a document of ${holder.label}, whose step might convert it a second time. ` +
    "Bring the outer document to that version by hand.";
  return new SchemachainError("NEWER_VERSION", message);
}

function halfDone({ from, to }: Leg): SchemachainError {
  const message =
    `The step has changed it and left it marked ${from.label}, so nothing tells whether it is converted. Mark it as ` +
    `${to.label} if it is; else leave it alone, or change what context.upgrade(child, { to: context.to }) gives.`;
  return new SchemachainError("NO_VERSION", message);
}

function undeclared(): SchemachainError {
  const message =
    "It holds documents of its own type in a place that only the new schema declares, which a patch may not have " +
    "converted. Write this step as a module.";
  return new SchemachainError("NO_VERSION", message);
}
