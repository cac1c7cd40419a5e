import { cpSync } from "node:fs";
import path from "node:path";
import { openRepository, type Repository } from "../../src/index.js";
import { start, type Options } from "./command.js";
import { folder, projectRoot, type Files } from "./folders.js";
import { chain } from "./repositories.js";

/** The interpreter of the extended tests. It needs jsonschema and PyYAML. */
export const interpreter = process.env.PYTHON ?? "python3";

/** Runs Python with the package on its path. */
export const python = (args: string[], options: Options = {}) =>
  start(interpreter, args, { ...options, env: { PYTHONPATH: path.join(projectRoot, "python"), ...options.env } }).done;

/** A copy of a repository with no Python in it, which `check` and `verify` can load with Node alone. */
export function withoutPython(root: string) {
  const copy = folder();
  for (const name of ["current_version", "schemas", "upgrades", "generated"]) {
    cpSync(path.join(root, name), path.join(copy, name), { recursive: true, filter: (it) => !it.endsWith(".py") });
  }
  return copy;
}

/** As `chain`, with each step in Python: a whole module, or the body of its function. */
export function pythonChain(...steps: string[]): Files {
  const files = Object.entries(chain(...steps.map(() => ""))).filter(([name]) => !name.endsWith(".ts"));
  const modules = steps.map((step, index) => [
    `upgrades/doc/upgrade_v${index + 2}_from_v${index + 1}.py`,
    step.includes("def ") ? step : `def upgrade(doc, context):\n${step.replace(/^/gm, "    ")}\n`,
  ]);
  return Object.fromEntries([...files, ...modules]);
}

export interface Judgement {
  root: string;
  type?: string;
  as?: string;
  documents: unknown[];
}

const JUDGE = `
import functools, json, sys, schemachain
opened = functools.cache(schemachain.open_repository)
def verdicts(job):
    repo = opened(job["root"])
    results = (repo.validate(document, type=job.get("type"), as_=job.get("as")) for document in job["documents"])
    return ["valid" if it.ok else f"{it.error.code} {it.error.pointer or ''}" for it in results]
json.dump(list(map(verdicts, json.load(sys.stdin))), sys.stdout)`;

/** For each job and document, "valid", or the error's code and pointer. */
export async function verdictsInPython(jobs: Judgement[]): Promise<string[][]> {
  return (await python(["-X", "utf8", "-c", JUDGE], { input: JSON.stringify(jobs) })).json;
}

/** The documents that the two runners judge differently, or blame on different places. */
export async function disagreements(jobs: Judgement[]) {
  const running = verdictsInPython(jobs);
  const repos = new Map(jobs.map(({ root }) => [root, undefined as Repository | undefined]));
  for (const root of repos.keys()) repos.set(root, await openRepository(root));
  const inPython = await running;
  return jobs.flatMap(({ root, documents, ...options }, job) =>
    documents.flatMap((document, index) => {
      const result = repos.get(root)!.validate(document, options);
      const node = result.ok ? "valid" : `${result.error.code} ${result.error.pointer ?? ""}`;
      return node === inPython[job]![index] ? [] : { ...options, document, node, python: inPython[job]![index] };
    }),
  );
}
