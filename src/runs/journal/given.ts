import { toLabel } from "../../engine/chain/label.js";
import { ancestorsOf, currentOf } from "../../repository/folders/descent.js";
import type { RepositoryFolder, TypeFolder } from "../../repository/folders/type-folder.js";
import { changesDocuments, type Task } from "../tasks/task.js";
import type { Given } from "./format.js";

/** What the journal of a run with `--from` keeps, for later runs to know its results by. */
export function givenIn({ types }: RepositoryFolder, task: Task, at: string | undefined): Given | undefined {
  if (task.from === undefined || !changesDocuments(task)) return undefined;
  const from = toLabel(task.from);
  if (task.name === "views") return { from, at };
  const to = "to" in task ? task.to : undefined;
  const meant = types.filter(({ name }) => name === (task.type ?? name));
  return { from, passed: [...new Set(meant.flatMap((type) => labelsBetween(type, from, to)))], at };
}

function labelsBetween(type: TypeFolder, from: string, to: string | undefined): string[] {
  const [start, end] = [type.find(from), to === undefined ? currentOf(type) : type.find(to)];
  if (!start || !end) return [];
  const [older, newer] = ancestorsOf(type, end).has(start) ? [start, end] : [end, start];
  return [...ancestorsOf(type, newer)].filter((it) => ancestorsOf(type, it).has(older)).map(({ label }) => label);
}
