import { hasMarker } from "../engine/chain/marker.js";
import { attempt } from "../engine/errors/attempt.js";
import { member } from "../engine/json/value.js";
import { openChain, type Opened } from "../library/open.js";
import type { RepositoryFolder } from "../repository/folders/type-folder.js";
import type { ItemTest } from "../stores/file-forms/whole-array.js";
import type { Task } from "./tasks/task.js";

export function describesArray(folder: RepositoryFolder, file: string): boolean {
  const type = member(
    attempt(() => folder.schemas.content(file)),
    "type",
  );
  return [type].flat().join() === "array";
}

/** Where only arrays may go without a marker, an item that is no array and has none could only fail. */
export function itemTestFor(opened: Opened, task: Task): ItemTest | undefined {
  const { folder } = opened;
  const name = task.type ?? (folder.typeNames.length === 1 ? folder.typeNames[0] : undefined);
  if (name === undefined || task.from !== undefined || task.skipForeign) return undefined;
  const { settings, versions } = folder.type(name);
  const unmarked = versions.filter(({ label }) => settings.unversioned.includes(label));
  if (unmarked.length === 0 || !unmarked.every(({ file }) => describesArray(folder, file))) return undefined;
  const type = openChain(opened).type(name);
  return (item) => Array.isArray(item) || hasMarker(item, type);
}
