import type { Failure } from "../../engine/errors/error.js";
import type { Progress, Source } from "../api.js";
import type { JournalOptions } from "../journal/homes/open-home.js";

export interface UndoOptions extends JournalOptions {
  /** By default the run that was last begun, resumed or partly undone. */
  run?: string;
  /** The store again: for one of your own, or for a URL with the password that the journal does not keep. */
  source?: Source;
  /** `source` is the run's store, although its address or its server is another now. */
  moved?: boolean;
  /** `source` is a copy of the run's store. The originals go there, and the run does not count as undone. */
  copy?: boolean;
  /** Restore over later edits too. They are kept in a journal of their own. */
  force?: boolean;
  /** Rewrite an S3 object whose ACL may not be read. It gets the default ACL, so a public one turns private. */
  allowAclLoss?: boolean;
  /** Write the originals to this new file or folder, and leave the store alone. */
  out?: string;
  /** Told what the undo is waiting for. */
  onMessage?: (message: string) => void;
  /** Stops it cleanly, with `stopped` in its report. It rejects instead if nothing has begun yet, and with `out`. */
  signal?: AbortSignal;
  /** `changed` counts the values that were put back. */
  onProgress?: (progress: Progress) => void;
  /** Told which run and store are meant, before anything is changed. */
  onStart?: (subject: { run: string; store: string }) => void;
}

export interface UndoReport {
  run: string;
  /** Values that were put back: rows, objects or whole files. */
  restored: number;
  /** Values that were as before the run already, or that an earlier `undo` has put back. */
  unchanged: number;
  /** Values that were left as they are: edited or deleted since, or not writable. */
  failed: number;
  /** The first 1,000. */
  failures: Failure[];
  /** With `force`: how many of the restored values had been edited, and the run that `undo` takes to get those back. */
  overwritten?: { count: number; run: string };
  /** With `out`: how many originals were written there. */
  exported?: number;
  notes?: string[];
  /** It ended before the journal did. The next `undo` goes on with this run. */
  stopped?: "signal";
}
