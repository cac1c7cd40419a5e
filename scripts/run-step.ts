/** Runs one step on one document, and prints the result. The document's file stays as it is. */
import { existsSync } from "node:fs";
import path from "node:path";
import { downgradeAll, openRepository, statusOf, upgradeAll } from "schemachain";

function stop(message: string, status: number): never {
  console.error(message);
  process.exit(status);
}

const [step = "", file] = process.argv.slice(2);
const [, direction, to, from] = /^(up|down)grade_v\.?(.+?)_from_v\.?(.+)\.\w+$/.exec(path.basename(step)) ?? [];
if (!to || !from || !file) stop("Usage: tsx scripts/run-step.ts upgrades/<type>/<step file> <document.json>", 2);
if (!existsSync(step)) stop(`There is no step ${step}.`, 2);

const folder = path.dirname(path.resolve(step));
const type = path.basename(folder);
const repository = await openRepository(path.join(folder, "../.."));

// From any other version, the route to the target would take further steps.
const { versions } = await statusOf(repository, file, { type });
const other = Object.keys(versions[type] ?? {}).find((version) => version !== from);
if (other) stop(`${file} holds ${type} ${other}, but this step takes ${from}.`, 1);

const convert = direction === "up" ? upgradeAll : downgradeAll;
const { failures } = await convert(repository, file, { type, to, out: process.stdout });
for (const { code, message } of failures) console.error(`${code}: ${message}`);
process.exitCode = failures.length > 0 ? 1 : 0;
