import type { Change, Doubt } from "../../checks/changes/api.js";
import { Budget } from "../../checks/changes/budget.js";
import { Study, passageOf } from "../../checks/changes/study.js";
import { Doubter } from "../../checks/doubts/doubts.js";
import { Intentions } from "../../checks/doubts/intended.js";
import type { Chain } from "../../engine/chain/chain.js";
import { groupBy } from "../../engine/group-by.js";
import { parse } from "../../engine/json/document.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import type { Report } from "../api.js";
import type { SampledDocument } from "./tally.js";

type Review = Required<Pick<Report, "changes" | "doubts" | "changeSample">>;

/** What the steps did to the documents of a rehearsal's sample, in the order of the chain. */
export function reviewSteps(sample: readonly SampledDocument[], folder: RepositoryFolder, chain: Chain): Review {
  const records = sample.flatMap(({ key, steps }) => steps.map((it) => ({ ...it, key })));
  const rank = ([{ type, from, direction }]: [(typeof records)[0], ...unknown[]]): number =>
    folder.type(type).versions.findIndex(({ label }) => label === from) * (direction === "downgrade" ? -1 : 1);
  const [changes, doubts]: [Change[], Doubt[]] = [[], []];
  const studied = new Set<string | undefined>();
  for (const all of [...groupBy(records, ({ type, file }) => `${type}/${file}`).values()].sort(
    (a, b) => rank(a) - rank(b),
  )) {
    const [first] = all;
    const type = chain.type(first.type);
    const passage = passageOf(folder, first.file, type.version(first.from), type.version(first.to));
    const pairs = all.map(({ before, after }) => [parse(before), parse(after)] as const);
    const keys = new Map(pairs.map(([before], at) => [before, all[at]?.key]));
    const study = new Study(passage, pairs, new Budget());
    for (const { before } of study.cases) studied.add(keys.get(before.document));
    changes.push(...study.changes);
    // A repair is there to change what no upgrade may.
    if (first.direction === "repair") continue;
    const doubter = new Doubter(study, new Intentions(folder, passage, first));
    for (const { document, ...found } of doubter.found)
      doubts.push({ ...doubter.toDoubt(found, document), key: keys.get(document) });
  }
  return { changes, doubts, changeSample: { documents: studied.size } };
}
