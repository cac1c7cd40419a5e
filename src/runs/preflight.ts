import { realpathSync } from "node:fs";
import path from "node:path";
import type { Chain } from "../engine/chain/chain.js";
import { toLabel } from "../engine/chain/label.js";
import { SchemachainError } from "../engine/errors/error.js";
import { suggest } from "../engine/errors/suggest.js";
import { FileStore } from "../stores/files/file-store.js";
import { isInside } from "../stores/files/selection.js";
import { statOf } from "../system/atomic-files/draft.js";
import type { ChangeOptions } from "./api.js";
import type { OpenSource } from "./open-source.js";
import { mirror, oneOutput } from "./outputs/outputs.js";
import type { Destination } from "./passes/copy-file.js";
import { refuse } from "./refuse.js";
import { versionsNamedIn, type Task } from "./tasks/task.js";

/** Finds what is wrong with a run's options before a document is read. */
export function checkOptions(chain: Chain, task: Task, options: ChangeOptions): void {
  const types = (task.type === undefined ? chain.model.typeNames : [task.type]).map((name) => chain.type(name));
  for (const label of versionsNamedIn(task)) {
    if (types.some((type) => type.find(label))) continue;
    const advice = suggest(toLabel(label), [...new Set(types.flatMap((type) => [...type.versions.keys()]))]);
    const subject = types.length === 1 ? `The type ${types[0]?.name} has no` : "No type has the";
    throw new SchemachainError("UNKNOWN_VERSION", `${subject} version "${label}". ${advice}`);
  }
  if ("producer" in task && task.producer && types.length === 1) {
    types[0]?.model.producer?.(task.producer === true ? undefined : task.producer);
  }
  if (options.write && options.out !== undefined) refuse("Choose --write, to change the source, or --out, for a copy.");
  if (options.rejects !== undefined && options.out === undefined)
    refuse("--rejects diverts documents from a copy, so it needs --out.");
  for (const name of ["jobs", "maxSize", "limit", "rate"] as const) {
    if (!((options[name] ?? 1) > 0)) refuse(`"${name}" must be a number above 0.`);
  }
}

/** The real path of a file that may not exist yet. */
function real(file: string): string {
  const absolute = path.resolve(file);
  if (!statOf(absolute)) return path.join(real(path.dirname(absolute)), path.basename(absolute));
  return statOf(absolute)?.isFile() || statOf(absolute)?.isDirectory() ? realpathSync(absolute) : absolute;
}

/** No file that a run writes on the side may be part of its source, or be written twice. */
export function checkPlaces(source: OpenSource, options: ChangeOptions): void {
  const places = (["out", "rejects", "failures"] as const).flatMap((flag) => {
    const place = options[flag];
    return typeof place === "string" && place !== "/dev/null" ? { flag, place: real(place) } : [];
  });
  if (new Set(places.map(({ place }) => place)).size < places.length)
    refuse("--out, --rejects and --failures need a path each.");
  if (!("store" in source))
    return options.write ? refuse("A stream cannot be changed in place. Use --out.") : undefined;
  const { store } = source;
  const files = FileStore.is(store) ? store : undefined;
  const origin = files
    ? files.selection.kind === "file"
      ? files.id
      : files.root
    : store.address?.source.replace(/^sqlite:/, "");
  for (const { flag, place } of places) {
    const advice = flag === "out" ? "Use --write to change it in place, or name another path." : "Name another path.";
    if (origin !== undefined && real(origin) === place) refuse(`--${flag} is the source itself. ${advice}`);
    if (!files || files.selection.kind === "file") continue;
    const root = real(files.root);
    if (isInside(root, place) && files.keys.some((key) => isInside(place, path.join(root, key)))) {
      refuse(`--${flag} would overwrite files that are part of the source. ${advice}`);
    }
  }
}

/** A source of many files is copied to a folder, and any other to one file. */
export function outputsFor(source: OpenSource, { out, rejects }: ChangeOptions): Destination {
  const store = "store" in source ? source.store : undefined;
  const single = !store || (FileStore.is(store) && store.selection.kind === "file");
  const open = (place: string | NodeJS.WritableStream | undefined) => {
    if (place === undefined) return undefined;
    const found = typeof place === "string" ? statOf(place) : undefined;
    const isFolder = typeof place === "string" && (found ? found.isDirectory() : /[\\/]$/.test(place));
    if (single || !store.holdsFiles) {
      if (isFolder && store && single) return mirror(place);
      if (isFolder) refuse(`${place} is a folder, and this source is copied to one file. Name the file.`);
      if (!single && typeof place === "string" && /\.(?:gz|db|sqlite3?)$/i.test(place)) {
        refuse("A table is copied as NDJSON, one document a line. Name an .ndjson file.");
      }
      return oneOutput(place, single ? false : "rows");
    }
    if (found?.isFile()) refuse(`${place as string} is a file, and this source is copied to a folder that mirrors it.`);
    return typeof place === "string" && (isFolder || !found) ? mirror(place) : oneOutput(place, "files");
  };
  return { out: open(out), rejects: open(rejects) };
}
