/** node release.js <1|2|3> [folder]: builds the site as it was when that version of the library was the current one. */
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import path from "node:path";
import { buildSync } from "esbuild";

const CURRENT_VERSIONS = { 1: "1\n", 2: "library 2\nbook 2\n1\n", 3: "library 3\nbook 2\n1\n" };

const here = (...parts) => path.join(import.meta.dirname, ...parts);
const [release, site = here("dist")] = process.argv.slice(2);
if (!Object.hasOwn(CURRENT_VERSIONS, release)) throw new Error("Name the release: 1, 2 or 3.");

const command = path.join(createRequire(import.meta.url).resolve("schemachain/package.json"), "../dist/bin.cjs");
const bundle = `library-${release}.js`;
const repository = mkdtempSync(path.join(tmpdir(), "offline-library-"));
try {
  for (const folder of ["schemas", "upgrades"])
    cpSync(here(folder), path.join(repository, folder), { recursive: true });
  writeFileSync(path.join(repository, "current_version"), CURRENT_VERSIONS[release]);
  const flags = ["--repo", repository, "--out", path.join(site, bundle)];
  execFileSync(process.execPath, [command, "bundle", ...flags], { stdio: "inherit" });
} finally {
  rmSync(repository, { recursive: true });
}

for (const file of ["index.html", "style.css", "service-worker.js"]) cpSync(here("page", file), path.join(site, file));
buildSync({ entryPoints: [here("page/app.js")], outdir: site, bundle: true, format: "esm" });
writeFileSync(path.join(site, "release.json"), JSON.stringify({ bundle }));
