import type { DoubtKind } from "../changes/api.js";
import type { Case } from "../changes/contents.js";
import type { Place } from "../changes/place.js";
import type { Study } from "../changes/study.js";
import type { Link } from "../changes/ways.js";

/** What one document suggests. */
export interface Suspicion {
  kind: DoubtKind;
  place: Place;
  /** What happens and how to mend it, as sentences. */
  message: string;
}

/** Learns what is usual from all documents of a study, and then finds what is amiss in any one. */
export type Detector = (study: Study) => (example: Case) => Suspicion[];

/** Equal for two suspicions that have one cause. */
export function causeOf({ kind, place }: Pick<Suspicion, "kind" | "place">): string {
  return `${kind} ${place.property}`;
}

/** A detector for what is wrong with a flow as such, which any of its values shows. */
export function eachLink(complain: (link: Link) => Omit<Suspicion, "place"> | undefined): ReturnType<Detector> {
  return ({ before }) =>
    before.leaves.flatMap(({ place, links }) =>
      links.flatMap((link) => {
        const complaint = complain(link);
        return complaint ? { ...complaint, place } : [];
      }),
    );
}
