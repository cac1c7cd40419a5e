import path from "node:path";
import { start, type Options } from "./command.js";
import { projectRoot, type Files } from "./folders.js";
import { chain } from "./repositories.js";

/** The interpreter that the tests use. It needs jsonschema. */
export const interpreter = process.env.PYTHON ?? "python3";

/** Runs Python with the package on its path. */
export const python = (args: string[], options: Options = {}) =>
  start(interpreter, args, { ...options, env: { PYTHONPATH: path.join(projectRoot, "python"), ...options.env } }).done;

/** As `chain`, with each step in Python: a whole module, or the body of its function. */
export function pythonChain(...steps: string[]): Files {
  const files = Object.entries(chain(...steps.map(() => ""))).filter(([name]) => !name.endsWith(".ts"));
  const modules = steps.map((step, index) => [
    `upgrades/doc/upgrade_v${index + 2}_from_v${index + 1}.py`,
    step.includes("def ") ? step : `def upgrade(doc, context):\n${step.replace(/^/gm, "    ")}\n`,
  ]);
  return Object.fromEntries([...files, ...modules]);
}
