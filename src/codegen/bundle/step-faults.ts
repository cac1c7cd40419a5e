import { isBuiltin } from "node:module";
import type * as Esbuild from "esbuild";
import { SchemachainError } from "../../engine/errors/error.js";
import { withSite } from "../../engine/errors/site.js";
import { errorIn, type Finding } from "../../repository/folders/finding.js";
import type { StepFile } from "../../repository/folders/step-files.js";
import { moduleOf, stepPlans, type StepPlan } from "../../repository/model/step-plans.js";
import type { TypeFolder } from "../../repository/folders/type-folder.js";
import { StepThread } from "../../repository/step-thread/step-thread.js";
import { buildPortable } from "./compile.js";

const NODE_GLOBALS = ["process", "Buffer", "global", "__dirname", "__filename", "setImmediate"];
/** esbuild renames a global only where nothing shadows it, which tells a use from a word in a string or a local name. */
const MARK = "schemachain$global$";

/** The steps of these types that are broken, or cannot run outside Node, or `forCommonJs` in such a module. */
export async function stepFaults(root: string, types: TypeFolder[], forCommonJs: boolean): Promise<Finding[]> {
  const thread = new StepThread({ root });
  const findings: Finding[] = [];
  try {
    for (const type of types)
      for (const plan of stepPlans(type)) findings.push(...(await faultsOf(type, plan, thread, forCommonJs)));
    return findings;
  } finally {
    thread.end();
  }
}

async function faultsOf(
  { repository }: TypeFolder,
  plan: StepPlan,
  thread: StepThread,
  forCommonJs: boolean,
): Promise<Finding[]> {
  const step = moduleOf(plan) ?? plan.twins[0];
  const file = repository.relative(step.path);
  const unportable = (problem: string): Finding => errorIn(file, "UNPORTABLE_STEP", `${step.name} ${problem}`);
  if (!plan.patch && !moduleOf(plan)) {
    return [unportable("is not JavaScript, which is all that a bundle runs. Write a TypeScript twin, or a patch.")];
  }
  const problems = plan.patch ? [] : await portabilityProblems(repository.root, step, forCommonJs);
  if (problems.length > 0) return problems.map(unportable);
  try {
    plan.patch?.program();
    const reply = plan.patch ? undefined : await thread.call({ task: "load", twins: plan.twins });
    return reply && "error" in reply ? [errorIn(file, reply.error.code, withSite(reply.error))] : [];
  } catch (error) {
    if (error instanceof SchemachainError) return [errorIn(file, error.code, error.message)];
    throw error;
  }
}

async function portabilityProblems(root: string, { path }: StepFile, forCommonJs: boolean): Promise<string[]> {
  const define = Object.fromEntries([...NODE_GLOBALS, "eval", "Function"].map((name) => [name, MARK + name]));
  let code: string;
  try {
    const supported = { "dynamic-import": false };
    const { outputFiles, metafile } = await buildPortable(root, {
      entryPoints: [path],
      define,
      supported,
      minify: true,
      ...(forCommonJs && { format: "cjs", logOverride: { "empty-import-meta": "error" } }),
    });
    const left = Object.values(metafile.outputs).flatMap(({ imports }) => imports.map((it) => it.path));
    if (left.length > 0) return [`imports ${left.join(" and ")}, and a bundle has no imports. Use a local copy.`];
    code = outputFiles[0]?.text ?? "";
  } catch (error) {
    const { errors } = error as Partial<Esbuild.BuildFailure>;
    if (!errors) throw error;
    return errors.map(buildProblem);
  }
  const uses = (text: string): boolean => new RegExp(MARK.replaceAll("$", "\\$") + text).test(code);
  // Code that first asks whether a global exists has a way to do without it.
  const needed = NODE_GLOBALS.filter((name) => uses(`${name}\\b`) && !code.includes(`typeof ${MARK}${name}`));
  return [
    ...needed.map((name) => `uses ${name}, which only Node has. Do without it.`),
    ...(uses("eval\\b") || uses('Function\\((?!"return this")')
      ? ["makes code from text, which a Content Security Policy forbids. Do without eval and Function."]
      : []),
    ...(code.includes("Dynamic require of") ? ["decides at run time what to import. Import by a fixed name."] : []),
  ];
}

function buildProblem({ text, location }: Esbuild.Message): string {
  const place = location ? ` (${location.file}:${location.line})` : "";
  const missing = /^Could not resolve "(.*)"/.exec(text)?.[1];
  if (missing !== undefined && isBuiltin(missing))
    return `imports ${missing}${place}, which only Node has. Do without it.`;
  if (text.includes('"cjs" output format')) {
    const what = text.includes("import.meta") ? "import.meta" : "a top-level await";
    return `uses ${what}${place}, which CommonJS does not have. Do without it, or bundle into an .mjs file.`;
  }
  return `cannot be bundled${place}: ${text}. Mend it.`;
}
