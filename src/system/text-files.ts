import { readFileSync, statSync } from "node:fs";
import path from "node:path";
import { attempt } from "../engine/errors/attempt.js";
import { SchemachainError, codeOf, messageOf } from "../engine/errors/error.js";
import { DEFAULT_MAX_DEPTH } from "../engine/json/copy.js";
import { decode } from "../engine/json/encoding.js";
import { parseTree } from "../engine/json/tree.js";

/** A path as a message shows it: from the working folder, where the file is below that. */
export function shortPath(file: string): string {
  const relative = path.isAbsolute(file) ? path.relative(process.cwd(), file) : file;
  return relative.startsWith("..") ? file : relative || ".";
}

/** Reads one of a repository's files, in UTF-8 or UTF-16, and makes something of its text. */
export function readTextFile<T>(file: string, interpret: (text: string) => T): T {
  try {
    return interpret(decode(readFileSync(file)).text);
  } catch (cause) {
    const problem = codeOf(cause) === "ENOENT" ? "the file is missing." : messageOf(cause);
    throw new SchemachainError("BAD_REPOSITORY", `${shortPath(file)}: ${problem}`, { cause });
  }
}

/** Reads a file of settings. */
export function readJsonFile(file: string): unknown {
  return readTextFile(file, parseWithDoubles);
}

/** `JSON.parse`, with messages that name the line. */
export function parseWithDoubles(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    parseTree(text, DEFAULT_MAX_DEPTH);
    throw error;
  }
}

export function isFile(file: string): boolean {
  return attempt(() => statSync(file).isFile()) ?? false;
}
