/* Turns the stack of what a step has thrown into the files and lines that its author wrote. */
import { SourceMap, type SourceMapPayload } from "node:module";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { attempt } from "../../engine/errors/attempt.js";
import { packageFile } from "../../system/modules.js";
import { realPath } from "../../system/real-path.js";
import { unappliedMap } from "./node-modules.js";

interface Frame {
  /** What stands before and after the place. */
  before: string;
  after: string;
  file: string;
  line: number;
  column: number;
}

type Line = Frame | string;

const NAMED_FRAME = /^(\s+at .*? \()(.+):(\d+):(\d+)(\))$/;
const BARE_FRAME = /^(\s+at (?:async )?)(.+):(\d+):(\d+)$/;
/** What tsx adds to the name of a file that it loads. */
const LOADERS_QUERY = /\?(?:tsx-)?namespace=.*/;
const COMPILERS = /[\\/]node_modules[\\/](?:tsx|esbuild)[\\/]/;
const MOST_CAUSES = 5;

/** The steps that have been compiled here, by the name that stacks give them. A map stays text until it is needed. */
const scripts = new Map<string, { file: string; map: string | SourceMap }>();
/** The repositories whose steps this thread has loaded. */
const roots = new Set<string>();
let ownFolders: string[] | undefined;

export function noteScript(name: string, file: string, map: string): void {
  scripts.set(name, { file, map });
}

export function noteRepository(root: string): void {
  roots.add(root);
}

/** Mends the `stack` of an error and of its causes, and gives the part of it that is the step's. */
export function locate(thrown: unknown, depth = 0): string | undefined {
  const lines = linesOf(thrown);
  if (!lines) return undefined;
  Reflect.set(thrown as Error, "stack", printed(lines));
  if (depth < MOST_CAUSES) locate((thrown as Error).cause, depth + 1);
  return stepsPart(lines);
}

/** As `locate`, and leaves the error as it is. */
export function stepStackOf(thrown: unknown): string | undefined {
  return stepsPart(linesOf(thrown) ?? []);
}

function linesOf(thrown: unknown): Line[] | undefined {
  return attempt(() => (thrown as Error).stack?.split("\n").map((text) => frameOf(text) ?? text));
}

/** The error's words and the step's own frames, with paths from the repository's root. */
function stepsPart(lines: Line[]): string | undefined {
  const start = lines.findIndex((it) => typeof it !== "string" || /^\s+at /.test(it));
  const frames: Frame[] = [];
  for (const frame of lines) {
    if (typeof frame === "string" || !path.isAbsolute(frame.file)) continue;
    if (!isOwn(frame.file)) frames.push({ ...frame, file: fromRoot(frame.file) });
    // What lies below is the runner, and the application that called it.
    else if (frames.length > 0 || frame.before.includes("at async ")) break;
  }
  return frames.length > 0 ? printed([...lines.slice(0, start), ...frames]) : undefined;
}

function frameOf(text: string): Frame | undefined {
  const [, before, name, line, column, after = ""] = NAMED_FRAME.exec(text) ?? BARE_FRAME.exec(text) ?? [];
  if (before === undefined || name === undefined) return undefined;
  const script = scripts.get(name);
  if (typeof script?.map === "string") script.map = new SourceMap(JSON.parse(script.map) as SourceMapPayload);
  const frame = { before, after, file: script?.file ?? pathOf(name), line: Number(line), column: Number(column) };
  const map = script?.map ?? unappliedMap(name);
  const entry = map?.findEntry(frame.line - 1, frame.column - 1);
  if (!entry || !("originalSource" in entry) || entry.generatedLine !== frame.line - 1) {
    // The compiler's own glue has no line in any file.
    return script ? undefined : frame;
  }
  const file = pathOf(new URL(entry.originalSource, pathToFileURL(frame.file)).href);
  return { ...frame, file, line: entry.originalLine + 1, column: entry.originalColumn + 1 };
}

function printed(lines: Line[]): string {
  return lines
    .map((it) => (typeof it === "string" ? it : `${it.before}${it.file}:${it.line}:${it.column}${it.after}`))
    .join("\n");
}

function pathOf(script: string): string {
  const name = script.replace(LOADERS_QUERY, "");
  return (name.startsWith("file:") && attempt(() => fileURLToPath(name))) || name;
}

function isOwn(file: string): boolean {
  ownFolders ??= ["dist", "src"].map((name) => packageFile(name, path.sep));
  return COMPILERS.test(file) || ownFolders.some((folder) => file.startsWith(folder));
}

function fromRoot(file: string): string {
  const holds = (root: string): boolean => file.startsWith(root + path.sep);
  const root = [...roots].findLast(holds) ?? [...roots].map((it) => realPath(it)).findLast(holds);
  return root === undefined ? file : path.relative(root, file).replaceAll(path.sep, "/");
}
