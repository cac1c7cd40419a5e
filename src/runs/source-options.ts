import { suggest } from "../engine/errors/suggest.js";
import { FORMS } from "../stores/file-forms/forms.js";
import { FileStore } from "../stores/files/file-store.js";
import type { SourceOptions } from "./api.js";
import type { OpenSource } from "./open-source.js";
import { refuse } from "./refuse.js";

/** Those that are given, and nothing else: they go into journals' fingerprints and to workers. */
export function sourceOptionsIn({ form, include, exclude }: SourceOptions): SourceOptions {
  const given = Object.entries({ form, include, exclude }).filter(([, value]) => value?.length);
  return Object.fromEntries(given);
}

/** Refuses what is misspelled, and what this source would not heed. */
export function checkSourceOptions(source: OpenSource, options: SourceOptions): void {
  const { form } = options;
  if (form !== undefined && !Object.hasOwn(FORMS, form))
    refuse(`There is no form "${form}". ${suggest(form, Object.keys(FORMS))}`);
  const store = "store" in source ? source.store : undefined;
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
