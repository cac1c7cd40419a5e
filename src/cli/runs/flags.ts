import type { ArgumentsCamelCase, Argv } from "yargs";
import { FORMS } from "../../stores/file-forms/forms.js";
import type { Form } from "../../stores/file-forms/piece.js";
import type { GlobalFlags } from "../command.js";

/** Reads a number with an optional unit, and refuses anything else. */
function amount(flag: string, example: string, units: Record<string, number> = {}, least = Number.MIN_VALUE) {
  const coerce = (text: string): number => {
    const [, digits, unit = ""] = /^(\d+(?:\.\d+)?) ?([a-z]*)$/i.exec(text) ?? [];
    const value = Number(digits) * (unit === "" ? 1 : (units[unit.toLowerCase()] ?? NaN));
    if (value >= least) return value;
    throw new Error(`--${flag} takes a value such as ${example}, not "${text}"`);
  };
  return { type: "string", requiresArg: true, coerce } as const;
}

const SIZES = Object.fromEntries(
  ["k", "m", "g"].flatMap((letter, index) => ["", "b", "ib"].map((end) => [letter + end, 1024 ** (index + 1)])),
);

export function text(describe: string) {
  return { type: "string", requiresArg: true, describe } as const;
}

function globs(describe: string) {
  return { type: "string", array: true, nargs: 1, describe } as const;
}

function pairsOf(pairs: string[], usage: string): Record<string, string> {
  if (pairs.some((pair) => pair.indexOf("=") < 1)) throw new Error(usage);
  return Object.fromEntries(pairs.map((pair) => pair.split(/=(.*)/s, 2) as [string, string]));
}

export const set = {
  ...text("Give steps a setting, as name=value; may be repeated"),
  array: true,
  nargs: 1,
  coerce: (pairs: string[]) => pairsOf(pairs, "--set takes name=value"),
} as const;

const where = {
  ...text("Only the rows that have this value, as column=value; repeatable"),
  array: true,
  nargs: 1,
  coerce(pairs: string[]): Record<string, string> {
    const conditions = pairsOf(pairs, "--where takes column=value");
    if (Object.keys(conditions).length === pairs.length) return conditions;
    throw new Error("--where names a column twice, and a row has one value in it. Run the command for each value");
  },
} as const;

export const journalTable = text("A table of the source's own database for journals, in place of --journal-dir");
export const journalDir = text("A folder or s3://bucket/prefix for journals (default: .schemachain in the repository)");

export const progress = {
  ...text("With json, every line on standard error is a JSON object, for a log collector"),
  choices: ["text", "json"],
} as const;

export const reviewFlags = {
  markdown: { type: "boolean", describe: "Print the changes and doubts as Markdown, for a pull request" },
  strict: { type: "boolean", describe: "Exit with 1 where there is a doubt" },
} as const;

export const endpoint = text("The URL of an S3-compatible server");

export const allowAclLoss = {
  type: "boolean",
  describe: "Rewrite S3 objects whose ACL may not be read; they get the default ACL",
} as const;

export const threadFlags = {
  jobs: { ...amount("jobs", "4", {}, 1), describe: "The most threads to use (default: the cores, up to 8)" },
  "step-timeout": {
    ...amount("step-timeout", "30, 500ms or 5m", { ms: 0.001, s: 1, m: 60 }),
    describe: "Seconds after which a step fails its document (default: 60)",
  },
} as const;

/** The flags of every command that reads a source. */
export function readFlags(cli: Argv<GlobalFlags>) {
  return cli
    .positional("source", {
      type: "string",
      demandOption: true,
      describe: "A file, a folder, a glob, - (standard input), sqlite:FILE, postgres://… or s3://bucket/prefix",
    })
    .nargs("source", 1)
    .options({
      type: text("The type of all documents"),
      form: {
        ...text("How each file holds its documents (default: as its content shows)"),
        choices: Object.keys(FORMS) as Form[],
      },
      at: text("Where the documents stand inside each value, as in /hits/hits/*/_source"),
      include: globs("In a folder or bucket, read only what fits this glob; repeatable"),
      exclude: globs("In a folder or bucket, pass over what fits this glob; repeatable"),
      from: text("The version of all documents, where it is kept outside them"),
      "skip-foreign": {
        type: "boolean",
        describe: 'Leave values that no type\'s "match" accepts, and do not fail them',
      },
      table: text("The database table"),
      key: text("Its key column, or several as a,b"),
      column: text("Its JSON column"),
      where,
      "version-column": text("The column that holds each document's version"),
      endpoint,
      failures: text("Write all failures to this file, as NDJSON"),
      limit: { ...amount("limit", "100", {}, 1), describe: "Stop after this many documents that need work" },
      "max-failures": { ...amount("max-failures", "10", {}, 0), describe: "Stop once this many documents have failed" },
      rate: { ...amount("rate", "500"), describe: "The most documents per second" },
      "max-size": {
        ...amount("max-size", "500MB", { b: 1, ...SIZES }),
        describe: "The largest document (default: 256MB)",
      },
      "max-depth": { ...amount("max-depth", "5000", {}, 1), describe: "The deepest nesting (default: 1000)" },
      ...threadFlags,
      progress,
      restart: { type: "boolean", describe: "Read from the first key, even after an interrupted run" },
      queue: text("Have workers do the run, through the queue at redis://… or postgres://…"),
      "range-size": {
        ...amount("range-size", "5000", {}, 1),
        describe: "With --queue, the keys in a range (default: what takes a few seconds)",
      },
    });
}

/** The flags of every command that changes documents. */
export function changeFlags(cli: Argv<GlobalFlags>) {
  return readFlags(cli).options({
    write: { type: "boolean", describe: "Change the source in place" },
    out: { type: "string", nargs: 1, describe: "Write a copy to this file or folder; - is standard output" },
    rejects: text("Put the documents that fail here, instead of into the copy"),
    set,
    "fail-on-loss": { type: "boolean", describe: "Fail a document from which a step drops an undeclared value" },
    ...reviewFlags,
    journal: { type: "boolean", describe: "Keep the originals for undo (the default; --no-journal opts out)" },
    "journal-dir": journalDir,
    "journal-table": journalTable,
    "allow-unconditional-writes": { type: "boolean", describe: "Write to an S3 server that ignores If-Match" },
    "allow-acl-loss": allowAclLoss,
  });
}

type FlagsOf<Cli> = Cli extends Argv<infer Flags> ? ArgumentsCamelCase<Flags> : never;
export type RunFlags = FlagsOf<ReturnType<typeof readFlags>> & Partial<FlagsOf<ReturnType<typeof changeFlags>>>;
