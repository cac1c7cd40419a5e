import { stringify } from "../../engine/json/value.js";
import type { Documents } from "../../schemas/generated-documents/documents.js";

const MOST_TRIALS = 3000;

/** A document, and what it shows. */
export interface Witness<Shown> {
  document: unknown;
  shown: Shown;
}

/** Tries a document. `cost` is in ordinary trials. */
type Probe<Shown> = (document: unknown) => Promise<{ shown: Shown | undefined; cost: number }>;

/** The smallest valid document found for which the probe still shows something. */
export async function shrink<Shown>(
  witness: Witness<Shown>,
  documents: Documents,
  probe: Probe<Shown>,
): Promise<Witness<Shown>> {
  const tried = new Set<string>();
  let allowance = MOST_TRIALS;
  const next = async ({ document }: Witness<Shown>): Promise<Witness<Shown> | undefined> => {
    for (const { value } of documents.shrink(document)) {
      if (allowance <= 0) break;
      const text = stringify(value);
      if (tried.has(text)) continue;
      tried.add(text);
      const { shown, cost } = await probe(value);
      allowance -= cost;
      if (shown !== undefined) return { document: value, shown };
    }
    return undefined;
  };
  let smallest = witness;
  for (let smaller = await next(smallest); smaller; smaller = await next(smallest)) smallest = smaller;
  return smallest;
}
