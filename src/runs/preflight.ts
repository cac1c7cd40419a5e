import type { Chain } from "../engine/chain/chain.js";
import { toLabel } from "../engine/chain/label.js";
import { SchemachainError } from "../engine/errors/error.js";
import { suggest } from "../engine/errors/suggest.js";
import type { Store } from "../stores/store.js";
import type { ChangeOptions } from "./api.js";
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
  if (task.skipForeign && !types.some((type) => type.match))
    refuse('--skip-foreign goes by "match". Set that in type.json, so that it accepts the documents of the type.');
  if (task.name === "views" && task.from !== undefined)
    refuse("views reads versions from the documents. Leave out --from.");
  if (Object.values(task.settings ?? {}).some((it) => typeof it !== "string")) refuse('"settings" must hold strings.');
  if (options.write && options.out !== undefined) refuse("Choose --write, to change the source, or --out, for a copy.");
  if (options.rejects !== undefined && options.out === undefined)
    refuse("--rejects diverts documents from a copy, so it needs --out.");
  for (const name of ["jobs", "maxSize", "limit", "rate"] as const) {
    if (!((options[name] ?? 1) > 0)) refuse(`"${name}" must be a number above 0.`);
  }
}

export function checkStore(store: Store | undefined, task: Task): void {
  if (task.name === "views" && store?.versionKind)
    refuse("views reads versions from the documents. Leave out --version-column.");
}
