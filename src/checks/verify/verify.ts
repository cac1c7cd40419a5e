import type { Chain } from "../../engine/chain/chain.js";
import type { Lineage, Version } from "../../engine/chain/lineage.js";
import { findRoute } from "../../engine/chain/route.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { openChain } from "../../library/open.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import type { CallSetup } from "../../repository/step-thread/calls.js";
import { limitValidation } from "../../repository/step-thread/limit-validation.js";
import { StepThread } from "../../repository/step-thread/step-thread.js";
import { ELSEWHERE } from "./elsewhere.js";
import { Examples, type Example } from "./examples.js";
import type { VerifyFailure, VerifyOptions, VerifyReport } from "./report.js";
import { subjectsOf, type Bench } from "./subjects.js";
import { StepVerification } from "./verify-step.js";
import { documentsOf } from "./version-documents.js";

interface Session {
  folder: RepositoryFolder;
  chain: Chain;
  bench: Bench;
  runs: number;
  save: boolean;
  report: VerifyReport;
}

/** Runs every step, those of drafts too, on generated documents and on the examples. */
export async function verify(folder: RepositoryFolder, options: VerifyOptions = {}): Promise<VerifyReport> {
  const { seed = 1, runs = 200, stepTimeout = 10, save = false, failOnLoss = false, python, settings } = options;
  expect(Number.isSafeInteger(seed), "The seed must be a whole number.");
  expect(Number.isSafeInteger(runs) && runs >= 0, "The number of runs must be a whole number, 0 or more.");
  expect(stepTimeout >= 0, "The step timeout must be a number of seconds, or 0 for no limit.");
  folder.assertSound();
  const chain = openChain({ folder, options: { python } });
  const types = (options.type === undefined ? folder.typeNames : [options.type]).map((name) => chain.type(name));
  // A schema that does not compile is no fault of a step, and leaves nothing to verify against.
  for (const type of types) for (const version of type.versions.values()) void version.compiled;

  const start = (setup: Partial<CallSetup> = {}): StepThread =>
    new StepThread({ root: folder.root, python, settings, quiet: true, ...setup });
  const threads = {
    now: start(),
    later: start({ later: true }),
    elsewhere: ELSEWHERE.map((it) => start({ elsewhere: it })),
  };
  const bench: Bench = { ...threads, failOnLoss, seconds: stepTimeout || Infinity };
  const report: VerifyReport = {
    ok: true,
    seed,
    steps: [],
    expectedResults: 0,
    failures: [],
    losses: [],
    changes: [],
    doubts: [],
  };
  try {
    const session = { folder, chain, bench, runs, save, report };
    for (const type of types) await limitValidation(() => verifyType(type, session), bench.seconds);
  } finally {
    for (const thread of Object.values(threads).flat()) thread.end();
  }
  return { ...report, ok: report.failures.length === 0 && !(options.strict && report.doubts.length > 0) };
}

function expect(holds: boolean, message: string): void {
  if (!holds) throw new SchemachainError("BAD_OPTION", message);
}

async function verifyType(type: Lineage, { folder, chain, bench, runs, save, report }: Session): Promise<void> {
  const versions = [...type.versions.values()];
  const examples = new Map(versions.map((version) => [version.label, new Examples(version, folder, chain)]));
  const carried = new Map<string, Example[]>();
  report.failures.push(...versions.flatMap(missingSteps), ...[...examples.values()].flatMap((it) => it.failures));

  for (const subject of subjectsOf(type, folder.type(type.name))) {
    const { direction, from, to } = subject.step;
    const own = examples.get(from);
    const inputs = {
      repository: folder,
      examples: direction === "repair" ? (own?.invalid ?? []) : [...(own?.valid ?? []), ...(carried.get(from) ?? [])],
      hold: (document: unknown) => chain.hold(document),
      documents: documentsOf(type.version(from), folder, chain),
      seed: report.seed,
      runs,
    };
    const verification = new StepVerification(subject, inputs, bench);
    await verification.run();
    if (direction !== "downgrade") carried.set(to, [...(carried.get(to) ?? []), ...verification.results]);
    for (const failure of verification.faults.failures) {
      if (save && failure.document !== undefined) failure.saved = examples.get(from)?.save(failure.document);
    }
    report.steps.push(verification.summary);
    report.failures.push(...verification.faults.failures);
    report.changes.push(...verification.changes);
    report.doubts.push(...verification.doubts);
    report.losses.push(...verification.losses);
  }

  for (const folderOfExamples of examples.values()) {
    for (const file of folderOfExamples.expected) {
      const failure = await folderOfExamples.compare(file, bench);
      if (failure) report.failures.push(failure);
      report.expectedResults++;
    }
  }
}

/** A link without a step has nothing to run, which must not pass for a step without faults. */
function missingSteps(version: Version): VerifyFailure[] {
  return version.previous.flatMap((earlier) => {
    try {
      findRoute(earlier, version, "upgrade", false);
      return [];
    } catch (error) {
      if (error instanceof SchemachainError)
        return { ...error.toJSON(), type: version.type.name, version: earlier.label };
      throw error;
    }
  });
}
