import { formOfName } from "../../stores/file-forms/forms.js";
import { FileStore } from "../../stores/files/file-store.js";
import { flagsOf } from "../../stores/globs.js";
import type { Store } from "../../stores/store.js";
import type { ChangeOptions } from "../api.js";
import type { Tally } from "./tally.js";

/** A glob that fits nothing is most likely mistyped. Of a bucket, only what the run has met is known. */
export function globNotes(store: Store | undefined, tally: Tally, options: ChangeOptions): string[] {
  const isFolder = FileStore.is(store);
  const fitting = new Set(isFolder ? store.listing.fittingGlobs : tally.fittingGlobs);
  const advice = "A glob with a slash starts at the source's folder.";
  return flagsOf(options)
    .filter((flag) => !fitting.has(flag))
    .map((flag) => `${flag} fits nothing ${isFolder ? "in the source" : "that this run met"}. ${advice}`);
}

/** A copy keeps the notation of its source, whatever it is called. */
export function notationNotes(store: Store | undefined, { form, out, rejects }: ChangeOptions): string[] {
  const isOneFile = FileStore.is(store) && store.selection.kind === "file";
  const written = form ?? (isOneFile ? formOfName(store.id) : undefined);
  if ((store && !isOneFile) || (written !== "yaml" && written !== "jsonc")) return [];
  const isMisnamed = (file: unknown): file is string => {
    if (typeof file !== "string") return false;
    const named = formOfName(file);
    // JSONC often goes under the name .json, as in tsconfig.json.
    return named ? named !== written : /\.json(?:\.gz)?$/i.test(file) && (written === "yaml" || form === undefined);
  };
  return [out, rejects]
    .filter(isMisnamed)
    .map((file) => `${file} gets ${written.toUpperCase()}, as its source has: a name does not change the notation.`);
}
