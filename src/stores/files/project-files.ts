import { existsSync } from "node:fs";
import path from "node:path";

const MANIFEST =
  /^(?:package(?:-lock)?\.json|npm-shrinkwrap\.json|[jt]sconfig(?:[.-].+)?\.json|(?:yarn|bun|deno|composer|pipfile|poetry|uv)\.lock|packages\.lock\.json|pnpm-(?:lock|workspace)\.yaml|pyproject\.toml|\.(?:eslint|prettier|babel|swc|mocha|stylelint)rc(?:\.json)?)$/i;

/** A document may well have one of these names, so they count only at the top of a project. */
const SETTINGS =
  /^(?:composer|bower|deno|jsr|lerna|nx|turbo|biome|knip|renovate|typedoc|nodemon|vercel|angular|pyrightconfig|(?:babel|jest)\.config)\.jsonc?$/;
const PROJECT_SIGNS = ["package.json", "composer.lock", "deno.lock", "pyproject.toml", "current_version", ".git"];

const TOOL_FOLDERS = [".git", ".schemachain", "node_modules", ".vscode", ".devcontainer"];

/** Whether a file describes a package or sets up its tools. */
export function isManifest(file: string): boolean {
  const name = path.basename(file);
  if (MANIFEST.test(name)) return true;
  return SETTINGS.test(name) && PROJECT_SIGNS.some((sign) => existsSync(path.join(path.dirname(file), sign)));
}

/** Whether a folder with these entries belongs to a tool. A Python environment may have any name. */
export function isToolFolder(name: string, entries: readonly { name: string }[]): boolean {
  return TOOL_FOLDERS.includes(name) || entries.some((entry) => entry.name === "pyvenv.cfg");
}
