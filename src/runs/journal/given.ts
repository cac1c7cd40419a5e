import { toLabel } from "../../engine/chain/label.js";
import { ancestorsOf, currentOf } from "../../repository/folders/descent.js";
import type { RepositoryFolder, TypeFolder, VersionFolder } from "../../repository/folders/type-folder.js";
import { changesDocuments, type Task } from "../tasks/task.js";
import type { Given } from "./format.js";

/** What the journal of a run with `--from` keeps, for later runs to know its results by. */
export function givenIn({ types }: RepositoryFolder, task: Task, at: string | undefined): Given | undefined {
  if (task.from === undefined || !changesDocuments(task)) return undefined;
  const from = toLabel(task.from);
  if (task.name === "views") return { from, at };
  const to = "to" in task ? task.to : undefined;
  const meant = types.filter(({ name }) => name === (task.type ?? name));
  const ways = meant.flatMap((type) => wayOf(type, from, to) ?? []);
  const labels = (versions: VersionFolder[]) => [...new Set(versions.map(({ label }) => label))];
  return { from, passed: labels(ways.flatMap((it) => it.passed)), behind: labels(ways.flatMap((it) => it.behind)), at };
}

function wayOf(type: TypeFolder, from: string, to: string | undefined) {
  const [start, end] = [type.find(from), to === undefined ? currentOf(type) : type.find(to)];
  if (!start || !end) return undefined;
  const precedes = (a: VersionFolder, b: VersionFolder): boolean => ancestorsOf(type, b).has(a);
  const isDown = precedes(end, start);
  const [older, newer] = isDown ? [end, start] : [start, end];
  const passed = type.versions.filter((it) => precedes(older, it) && precedes(it, newer));
  const left = type.versions.filter((it) => (isDown ? precedes(start, it) : precedes(it, end)));
  return { passed, behind: left.filter((it) => it !== start && !passed.includes(it)) };
}
