/** Makes a chain repository from Jupyter's schema files and the steps beside this script. */
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const VERSIONS = ["3.0", "4.0", "4.1", "4.2", "4.3", "4.4", "4.5"];
const here = path.dirname(fileURLToPath(import.meta.url));

function stop(message: string): never {
  console.error(message);
  process.exit(2);
}

/** The files may stand side by side, or in `v3` and `v4` as they do in the Python package. */
function readSchema(folder: string, version: string): object {
  const name = `nbformat.v${version === "3.0" ? "3" : version}.schema.json`;
  const file = [path.join(folder, name), path.join(folder, `v${version[0]}`, name)].find((it) => existsSync(it));
  if (!file) stop(`There is no ${name} in ${folder}. Name the folder that holds nbformat's schema files.`);
  return JSON.parse(readFileSync(file, "utf8")) as object;
}

const [source, target] = process.argv.slice(2);
if (!source || !target) stop("Usage: assemble.ts <folder with nbformat's schema files> <output folder>");

const schemas = VERSIONS.map((version) => ({ version, schema: readSchema(source, version) }));
schemas.forEach(({ version, schema }, index) => {
  const folder = path.join(target, "schemas", "notebook", version);
  mkdirSync(folder, { recursive: true });
  const linked = { previousVersion: VERSIONS[index - 1], ...schema };
  writeFileSync(path.join(folder, "schema.json"), `${JSON.stringify(linked, undefined, 2)}\n`);
});
cpSync(path.join(here, "type.json"), path.join(target, "schemas", "notebook", "type.json"));
cpSync(path.join(here, "steps"), path.join(target, "upgrades", "notebook"), { recursive: true });
writeFileSync(path.join(target, "current_version"), `notebook ${VERSIONS.at(-1)}\n`);
console.log(`Assembled ${target}. Rehearse with: schemachain upgrade '**/*.ipynb' --repo ${target}`);
