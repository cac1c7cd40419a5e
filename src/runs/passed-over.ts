import path from "node:path";
import { FileStore } from "../stores/files/file-store.js";
import type { Reason } from "../stores/files/listing.js";
import type { Store } from "../stores/store.js";
import { shortPath } from "../system/text-files.js";
import type { Report } from "./api.js";

const MOST_NAMED = 10;

const REASONS: Record<Reason, string> = {
  "a repository": "as part of a repository",
  "a journal": "as part of a journal",
  manifest: "as a package's manifest or settings (name such a file itself to have it read)",
  tool: "as the folder of a tool",
  extension: "as not named .json, .ndjson or .jsonl (a glob takes any name)",
  "second name": "as a second name of what is read under its first",
  loop: "as a link that leads back to itself or to a folder around it",
  dangling: "as a link that leads nowhere",
  garbled: "as having a name that is not UTF-8 (rename it)",
  special: "as a pipe, socket or device",
};

const NO_DOCUMENTS: readonly Reason[] = ["a repository", "a journal", "second name", "loop", "manifest", "tool"];
const DATA = /\.(?:\w*json\w*|gz|zst|bz2|xz|zip)(?:\W.*)?$|^[^.]+$/i;

/** Whether something that was passed over may hold documents. */
export function mayHideDocuments(store: Store | undefined): boolean {
  if (!store || !FileStore.is(store)) return false;
  return [...store.listing.passedOver].some(([why, keys]) =>
    why === "extension" ? keys.some((key) => DATA.test(path.basename(key))) : !NO_DOCUMENTS.includes(why),
  );
}

/** The first few names, and how many more there are. */
export function someOf(names: readonly string[]): string {
  const more = names.length - MOST_NAMED;
  return names.slice(0, MOST_NAMED).join(", ") + (more > 0 ? `, and ${more} more` : "");
}

/** What a report says of the files in a folder or glob that are not read. */
export function passedOverIn(store: Store | undefined): Pick<Report, "skippedFiles"> & { notes: string[] } {
  if (!store || !FileStore.is(store)) return { notes: [] };
  const groups = [...store.listing.passedOver];
  return {
    skippedFiles: groups.reduce((sum, [, keys]) => sum + keys.length, 0) || undefined,
    notes: [
      ...groups.map(([why, keys]) => `Passed over ${REASONS[why]}: ${someOf(keys.map((it) => store.nameOf(it)))}.`),
      ...[...(store.listing.importers ?? [])]
        .slice(0, MOST_NAMED)
        .map(
          ([key, importer]) =>
            `${store.nameOf(key)} is used by ${shortPath(importer)}. If it is a document, name it as the source to have it read.`,
        ),
    ],
  };
}
