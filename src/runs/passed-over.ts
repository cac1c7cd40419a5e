import { FileStore } from "../stores/files/file-store.js";
import type { Reason } from "../stores/files/listing.js";
import type { Store } from "../stores/store.js";
import { shortPath } from "../system/text-files.js";
import type { Report } from "./api.js";

const MOST_NAMED = 10;

export type Why = Reason | "marker" | "nothing at";

const REASONS: Record<Why, string> = {
  "a repository": "as part of a repository",
  "a journal": "as part of a journal",
  manifest: "as a package's manifest or settings (name such a file itself to have it read)",
  tool: "as the folder of a tool",
  extension: "as not named .json, .ndjson or .jsonl (--include or a glob takes any name)",
  excluded: "by --exclude",
  "not included": "as fitting no --include",
  marker: "as the empty marker of a finished export",
  "nothing at": "as having nothing at the pointer of --at",
  "second name": "as a second name of what is read under its first",
  loop: "as a link that leads back to itself or to a folder around it",
  dangling: "as a link that leads nowhere",
  garbled: "as having a name that is not UTF-8 (rename it)",
  special: "as a pipe, socket or device",
};

const NO_DOCUMENTS: readonly Why[] = ["a repository", "a journal", "second name", "loop", "manifest", "tool", "marker"];
const BY_NAME: readonly Why[] = ["extension", "excluded", "not included"];
/** Documents may stand under any name, so only these are known to hold none. */
const NO_DATA =
  /\.(?:md|rst|html?|css|pdf|png|jpe?g|gif|webp|svg|ico|mp[34]|woff2?|[cm]?[jt]sx?|py|sh|crc|md5|sha\d+)$|(?:^|\/)(?:_SUCCESS|\.git\w+|\.keep|\.DS_Store|Thumbs\.db|(?:README|LICEN[CS]E)(?:\.txt)?)$/i;

interface Group {
  count: number;
  /** The first few. */
  names: string[];
  mayHoldDocuments: boolean;
}

export type PlainUnread = [Why, Group][];

/** Counts what a run does not read. Its size does not grow with that. */
export class Unread {
  readonly groups = new Map<Why, Group>();

  constructor(plain?: PlainUnread) {
    this.merge(plain);
  }

  get files(): number {
    return [...this.groups].reduce((sum, [why, { count }]) => (why === "nothing at" ? sum : sum + count), 0);
  }

  add(why: Why, name: string): void {
    const mayHoldDocuments = BY_NAME.includes(why) ? !NO_DATA.test(name) : !NO_DOCUMENTS.includes(why);
    this.merge([[why, { count: 1, names: [name], mayHoldDocuments }]]);
  }

  merge(plain: PlainUnread = []): void {
    for (const [why, { count, names, mayHoldDocuments }] of plain) {
      const group = this.groups.get(why) ?? { count: 0, names: [], mayHoldDocuments };
      this.groups.set(why, group);
      group.count += count;
      group.names.push(...names.slice(0, MOST_NAMED - group.names.length));
      group.mayHoldDocuments ||= mayHoldDocuments;
    }
  }

  toPlain(): PlainUnread {
    return [...this.groups].map(([why, group]) => [why, { ...group, names: [...group.names] }]);
  }
}

/** What the listing of a folder or glob passed over, with what the run `met` on its way. */
function allUnread(store: Store | undefined, met: Unread | undefined): Unread {
  const all = new Unread();
  if (FileStore.is(store))
    for (const [why, keys] of store.listing.passedOver) for (const key of keys) all.add(why, store.nameOf(key));
  all.merge(met?.toPlain());
  return all;
}

/** The first few names, and how many more there are. */
export function someOf(names: readonly string[], count = names.length): string {
  const more = count - MOST_NAMED;
  return names.slice(0, MOST_NAMED).join(", ") + (more > 0 ? `, and ${more} more` : "");
}

/** What a report says of the files in a folder, glob or bucket that are not read. */
export function passedOverIn(
  store: Store | undefined,
  met?: Unread,
): Pick<Report, "skippedFiles"> & { notes: string[]; mayHideDocuments: boolean } {
  const { groups, files } = allUnread(store, met);
  const notes = [...groups].map(([why, { names, count }]) => `Passed over ${REASONS[why]}: ${someOf(names, count)}.`);
  return {
    skippedFiles: files || undefined,
    mayHideDocuments: [...groups.values()].some((group) => group.mayHoldDocuments),
    notes: [...notes, ...(FileStore.is(store) ? importNotes(store) : [])],
  };
}

function importNotes(store: FileStore): string[] {
  return [...(store.listing.importers ?? [])]
    .slice(0, MOST_NAMED)
    .map(
      ([key, importer]) =>
        `${store.nameOf(key)} is used by ${shortPath(importer)}. If it is a document, name it as the source to have it read.`,
    );
}
