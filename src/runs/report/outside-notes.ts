import type { Store } from "../../stores/store.js";
import type { Session } from "../session.js";
import type { Tally } from "./tally.js";

/** A misspelled value in `--where` would otherwise pass for a run that had nothing to do. */
export function tableNotes(
  store: Store | undefined,
  { total, foreign, written }: Tally,
  resumedAfter?: string,
): string[] {
  const metNone = total + foreign + written.size === 0 && resumedAfter === undefined;
  return store?.address?.where && metNone ? ["No row with a document fits --where. Check its values."] : [];
}

/** In a copy of documents whose version is kept outside, nothing shows which of them were left behind. */
export function copyNotes(store: Store | undefined, { task, options, tally, stopped }: Session): string[] {
  if (options.out === undefined || (task.from === undefined && !store?.versionKind)) return [];
  const isMixed = stopped !== undefined || (tally.failed > 0 && options.rejects === undefined);
  const note =
    "The copy has old documents among the new, and their version is kept outside it. " +
    "Use --rejects for those that fail, and no --limit.";
  return isMixed && tally.changed > 0 ? [note] : [];
}
