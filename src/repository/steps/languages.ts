import { existsSync } from "node:fs";
import path from "node:path";
import { SchemachainError } from "../../engine/errors/error.js";
import { isObject } from "../../engine/json/value.js";
import { readJsonFile } from "../../system/text-files.js";
import type { RepositoryFolder } from "../folders/type-folder.js";
import type { StepFile } from "../folders/step-files.js";
import { MODULE_EXTENSIONS } from "./module-step.js";

/** Where a repository names the commands for further extensions. */
export const LANGUAGES_FILE = "upgrades/languages.json";

export type Command = [program: string, ...args: string[]];

const BUILT_IN = [...MODULE_EXTENSIONS, ".py", ".json"];
const EXAMPLE = '{ "version": 1, "commands": { ".rb": ["ruby", "tools/host.rb"] } }';
const known = new WeakMap<RepositoryFolder, Map<string, Command>>();

/** `ts` for every TypeScript or JavaScript module; otherwise the extension without its dot, such as `py` or `json`. */
export function languageOf({ extension }: Pick<StepFile, "extension">): string {
  return MODULE_EXTENSIONS.includes(extension) ? "ts" : extension.slice(1);
}

/** The command for each extension that the repository adds. Throws `BAD_REPOSITORY`. */
export function commandsOf(repository: RepositoryFolder): ReadonlyMap<string, Command> {
  let commands = known.get(repository);
  if (!commands) {
    const file = path.join(repository.root, LANGUAGES_FILE);
    known.set(repository, (commands = existsSync(file) ? parseCommands(readJsonFile(file)) : new Map<never, never>()));
  }
  return commands;
}

function parseCommands(written: unknown): Map<string, Command> {
  const { version = 1, commands, ...rest } = isObject(written) ? written : {};
  if (version !== 1) throw fault(`"version" is ${JSON.stringify(version)}, and this release reads only 1.`);
  if (!isObject(commands) || Object.keys(rest).length > 0) throw fault(`It must have the form ${EXAMPLE}.`);
  return new Map(
    Object.entries(commands).map(([key, command]) => {
      const extension = key.toLowerCase();
      if (!/^\.[a-z]\w*$/.test(extension)) throw fault(`"${key}" is not an extension such as ".rb".`);
      if (BUILT_IN.includes(extension)) throw fault(`"${key}" is built in. Remove it; --python names an interpreter.`);
      if (!isCommand(command)) throw fault(`"${key}" must be a list of a program and its arguments: ${EXAMPLE}.`);
      return [extension, command];
    }),
  );
}

function isCommand(value: unknown): value is Command {
  return Array.isArray(value) && Boolean(value[0]) && value.every((word) => typeof word === "string");
}

function fault(problem: string): SchemachainError {
  return new SchemachainError("BAD_REPOSITORY", `${LANGUAGES_FILE}: ${problem}`);
}

/** The languages that a flag such as `--languages ts,py` names. Throws `BAD_OPTION`. */
export function parseLanguages(list: string | readonly string[], repository: RepositoryFolder): string[] {
  const available = ["ts", "py", ...[...commandsOf(repository).keys()].map((extension) => extension.slice(1))];
  const words = [list].flat().flatMap((part) => part.toLowerCase().split(","));
  const languages = words.map((word) => languageOf({ extension: word.trim().replace(/^\.?/, ".") }));
  const stranger = languages.find((language) => !available.includes(language));
  if (stranger === undefined) return [...new Set(languages)];
  const advice = `Use ${available.join(" or ")}, or name a command for it in ${LANGUAGES_FILE}.`;
  throw new SchemachainError("BAD_OPTION", `"${stranger}" is not a language of this repository. ${advice}`);
}
