import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import type { Chain } from "../../engine/chain/chain.js";
import type { ChangeOptions, CountsByVersion, Report } from "../api.js";
import { alreadyWrittenNotes } from "../journal/already-written.js";
import type { Tally } from "./tally.js";
import { changesDocuments, type Task } from "../tasks/task.js";

type Facts = Pick<Report, "run" | "skippedFiles" | "notes" | "resumedAfter" | "stopped"> & {
  watchedLosses: boolean;
  mayHideDocuments?: boolean;
};

export function watchesLosses(task: Task, { failOnLoss, write, out }: ChangeOptions): boolean {
  return changesDocuments(task) && (failOnLoss === true || (!write && out === undefined));
}

export async function reportOf(
  tally: Tally,
  task: Task,
  folder: RepositoryFolder,
  chain: Chain,
  facts: Facts,
): Promise<Report> {
  const { total, changed, failed, failures } = tally;
  const { run, resumedAfter, stopped } = facts;
  const changes = changesDocuments(task);
  const samples =
    tally.samples.size > 0 ? [...tally.samples.values()].map((await import("./sample.js")).toSample) : undefined;
  const review =
    tally.stepped.length > 0 && (await import("./step-review.js")).reviewSteps(tally.stepped, folder, chain);
  // That a sample shows no loss proves nothing, so it is not reported.
  const lossSample = !facts.watchedLosses && tally.losses.size > 0 ? { documents: tally.watched } : undefined;
  // A document whose version was not seen may have any.
  const counted = [...tally.versions.values()].flatMap((it) => [...it.values()]).reduce((sum, it) => sum + it, 0);
  const sawAll = !stopped && !facts.mayHideDocuments && counted >= total;
  const notes = [...(facts.notes ?? []), ...alreadyWrittenNotes(tally.written, task)];
  const report: Report = {
    run,
    total,
    upgraded: changes ? changed : undefined,
    current: changes ? total - changed - failed : undefined,
    failed,
    repaired: tally.repaired || undefined,
    foreign: task.skipForeign ? tally.foreign : undefined,
    alreadyWritten: [...tally.written.values()].reduce((sum, it) => sum + it, 0) || undefined,
    skippedFiles: facts.skippedFiles,
    versions: inChainOrder(tally.versions, folder),
    failures,
    causes: [...tally.causes.values()].sort((a, b) => b.count - a.count),
    violations:
      tally.violations.size > 0 ? [...tally.violations.values()].sort((a, b) => b.count - a.count) : undefined,
    losses: facts.watchedLosses || lossSample ? [...tally.losses.values()] : undefined,
    lossSample,
    samples,
    ...review,
    unused: task.name === "status" && sawAll ? unusedVersions(tally, chain) : undefined,
    ...Object.fromEntries(
      [...tally.counts].map(([field, byType]) => [
        field,
        field === "supported" || field === "embedded" ? inChainOrder(byType, folder) : plain(byType),
      ]),
    ),
    notes: notes.length > 0 ? notes : undefined,
    resumedAfter,
    stopped,
  };
  // Fields that do not apply are left out, at every level.
  return JSON.parse(JSON.stringify(report)) as Report;
}

function plain(counts: Map<string, Map<string, number>>): CountsByVersion {
  return Object.fromEntries([...counts].map(([type, byName]) => [type, Object.fromEntries(byName)]));
}

function inChainOrder(counts: Map<string, Map<string, number>>, folder: RepositoryFolder): CountsByVersion {
  const types = folder.typeNames.filter((name) => counts.has(name));
  const countsOf = (name: string) =>
    folder.type(name).versions.map(({ label }) => [label, counts.get(name)?.get(label)]);
  return Object.fromEntries(types.map((name) => [name, Object.fromEntries(countsOf(name)) as Record<string, number>]));
}

function unusedVersions({ versions, counts: counted }: Tally, chain: Chain): Record<string, string[]> {
  const entries = [...versions].map(([name, counts]) => {
    const type = chain.type(name);
    const old = type.model.current === undefined ? new Set() : type.current.ancestors;
    const isUsed = (label: string) =>
      counts.has(label) || ["supported", "embedded"].some((field) => counted.get(field)?.get(name)?.has(label));
    return [
      name,
      [...type.versions.values()].filter((it) => old.has(it) && !isUsed(it.label)).map(({ label }) => label),
    ];
  });
  return Object.fromEntries(entries) as Record<string, string[]>;
}
