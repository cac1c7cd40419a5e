import { SchemachainError } from "../engine/errors/error.js";
import { suggest } from "../engine/errors/suggest.js";
import { isPointer } from "../engine/json/pointer.js";
import type { RepositoryFolder } from "../repository/folders/type-folder.js";
import { FORMS } from "../stores/file-forms/forms.js";
import { FileStore } from "../stores/files/file-store.js";
import type { SourceOptions } from "./api.js";
import { describesArray } from "./bare-arrays.js";
import type { OpenSource } from "./open-source.js";
import { refuse } from "./refuse.js";
import type { Tally } from "./report/tally.js";

/** Those that are given, and nothing else: they go into journals' fingerprints and to workers. */
export function sourceOptionsIn({ form, at, include, exclude }: SourceOptions): SourceOptions {
  const given = Object.entries({ form, at, include, exclude }).filter(([, value]) => value?.length);
  return Object.fromEntries(given);
}

/** Refuses what is misspelled, and what this source would not heed. */
export function checkSourceOptions(source: OpenSource, options: SourceOptions): void {
  const { form, at } = options;
  if (form !== undefined && !Object.hasOwn(FORMS, form))
    refuse(`There is no form "${form}". ${suggest(form, Object.keys(FORMS))}`);
  if (at !== undefined && (at === "" || !isPointer(at)))
    refuse('--at takes a JSON Pointer such as "/users/*": it starts with a slash, and spells ~ as ~0 and / as ~1.');
  const { store } = source;
  const [flag] = Object.keys(sourceOptionsIn(options));
  if (flag && store && !store.holdsFiles)
    refuse(`--${flag} is for files and buckets. In ${store.id}, each value is one document. Leave it out.`);
  for (const name of ["include", "exclude"] as const) {
    const globs: unknown = options[name] ?? [];
    if (!Array.isArray(globs) || globs.some((glob) => typeof glob !== "string" || !/[^./]/.test(glob)))
      refuse(`--${name} takes globs such as "*.json" or "drafts/**"; in a program, a list of them.`);
    if (globs.some((glob: string) => /^!(?!\()/.test(glob)))
      refuse(`--${name} takes no "!". Use --include for what is read, and --exclude for what is not.`);
    if (globs.length > 0 && (!store || (FileStore.is(store) && store.selection.kind === "file")))
      refuse(`--${name} chooses among the files of a folder or bucket, and this source is one file. Leave it out.`);
  }
}

/** A pointer that leads nowhere in any value is a mistake, and no run that had nothing to do. */
export function assertPointerFits({ total, unread }: Tally, { at }: SourceOptions): void {
  const [first] = unread.groups.get("nothing at")?.names ?? [];
  if (total > 0 || first === undefined) return;
  const problem = `--at ${at} matches nothing: the way ends at ${first}.`;
  throw new SchemachainError("BAD_SOURCE", `${problem} Check the pointer; * stands for every item or member.`);
}

/** What a report says where a source of files may have been read in another way than was meant. */
export function formNotes(
  { total, failed, splitArray }: Tally,
  { form, at }: SourceOptions,
  folder: RepositoryFolder,
): string[] {
  if (at !== undefined) return total === 0 ? [`No document stands at ${at}.`] : [];
  if (splitArray !== undefined && failed === 0)
    return [`Each array inside ${splitArray} was taken for a document. If the whole is one, use --form json.`];
  if (form !== undefined || (total > 0 && failed === 0)) return [];
  const [name] = folder.types.flatMap((type) =>
    type.versions.filter(({ file }) => describesArray(folder, file)).map(({ label }) => `${type.name} ${label}`),
  );
  return name
    ? [`${name} is an array, and a file's array may be read item by item. --form json always reads it as one document.`]
    : [];
}
