import type { Chain } from "../chain/chain.js";
import { invalid, isValid, type Held } from "../chain/held.js";
import type { HopOptions } from "../chain/hop.js";
import { andThen, orElse } from "../chain/in-turn.js";
import type { Version } from "../chain/lineage.js";
import { hasMarker, markerOf, writeMarker } from "../chain/marker.js";
import type { JsonObject } from "../json/value.js";
import type { Admission, MaybePromise } from "../chain/model.js";
import type { Walker } from "../chain/walk.js";
import { attempt } from "../errors/attempt.js";
import type { Embedding } from "./nesting.js";
import { markedVersion, type Straggler } from "./own-kind.js";
import { convertChild, replaceChildren } from "./replace-children.js";
import { Side, outside } from "./side.js";

/** Makes a stored document fit for its first step: brings older children up, and has repair steps mend what is invalid. */
export class Admitter implements Admission {
  private readonly side: Side;

  constructor(embeddings: Embedding[], branchWalker?: Walker) {
    this.side = new Side(embeddings, branchWalker);
  }

  admit(chain: Chain, document: Held, version: Version, options: HopOptions): MaybePromise<Held> {
    const older = this.olderIn(chain, document.value, [], new Set());
    const raise = (it: Straggler) => convertChild(chain, chain.hold(it.value), it.from, it.version, options);
    const level = older.length > 0 ? replaceChildren(chain, document, outside(older, older), raise) : document;
    return andThen(level, (it) =>
      isValid(it, version)
        ? it
        : andThen(this.mendChildren(chain, it, options), (rest) => repair(chain, rest, version, options)),
    );
  }

  /** The children, at any depth, whose own marker names an earlier version than their place does. */
  private olderIn(chain: Chain, holder: unknown, above: string[], seen: Set<unknown>): Straggler[] {
    return this.side.children(chain, holder, true).flatMap((inner) => {
      if (seen.size === seen.add(inner.value).size) return [];
      const child = { ...inner, path: [...above, ...inner.path] };
      // Validation, or the step that needs the child, reports a marker that cannot be read.
      const from = attempt(() => markedVersion(child)) ?? child.version;
      if (child.version.ancestors.has(from)) return { ...child, from };
      const { admission } = child.version.compiled;
      return admission instanceof Admitter ? admission.olderIn(chain, child.value, child.path, seen) : [];
    });
  }

  /** What a child's own repair cannot mend is left to that of the document around it. */
  private mendChildren(chain: Chain, document: Held, options: HopOptions): MaybePromise<Held> {
    const children = this.side.children(chain, document.value);
    const mendable = outside(children, children).filter(
      (it) => attempt(() => markedVersion(it) ?? it.version) === it.version,
    );
    return replaceChildren(chain, document, mendable, ({ value, version }) =>
      orElse<Held | undefined>(
        () => convertChild(chain, unaliased(chain.hold(value), version), version, version, options),
        (error) => {
          if (error.code !== "INVALID_INPUT") throw error;
          return undefined;
        },
      ),
    );
  }
}

/** The schema around a child knows nothing of its aliases. */
function unaliased(child: Held, version: Version): Held {
  if (version.type.markers && hasMarker(child.value, version.type))
    writeMarker(child.value as JsonObject, version, markerOf(child.value, version));
  return child;
}

function repair(chain: Chain, document: Held, version: Version, options: HopOptions): MaybePromise<Held> {
  if (isValid(document, version)) return document;
  const error = invalid(document, version);
  const step = version.type.model.steps.find(({ direction, to }) => direction === "repair" && to === version.label);
  if (!step) throw error;
  return chain.hop({ direction: "repair", from: version, to: version, step }).take(document, options, error.errors);
}
