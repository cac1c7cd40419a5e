import yargs, { type Argv } from "yargs";
import { SchemachainError, codeOf, messageOf } from "../engine/errors/error.js";
import { nearest } from "../engine/errors/suggest.js";
import type { Command, ExitStatus, GlobalFlags } from "./command.js";
import { complain, print } from "./output.js";
import { checkRedirections } from "./standard-streams.js";

declare const VERSION: string;

/** Each command's flags and work are in `commands/<name>.ts`, which is loaded only when it is called. */
const COMMANDS = {
  "init [folder]": "Start a repository",
  "new <type> <version>": "Add the next version of a type, with its step",
  "draft <type> [version]": "Write the step for a schema that was edited",
  check: "Report every fault of the repository",
  types: "Generate a type for each version",
  "status <source>": "Count documents per type and version",
  "validate <source>": "Validate each document against its own version",
  "upgrade <source>": "Upgrade documents; a rehearsal without --write or --out",
  "downgrade <source>": "Take documents back to an earlier version",
  "undo [run]": "Put back what a --write run changed",
  runs: "List and prune the journals of --write runs",
  "diff <subjects..>": "Compare two versions, or two schema files",
  "verify [type]": "Run the steps on documents generated from the schemas",
  "freeze [type] [version]": "Record checksums of released versions and steps",
  "views <source>": "Work out which published versions each document supports",
  "producer <type>": "Generate the closed schema of documents that serve several views",
  catalog: "Write a static site of all versions",
  bundle: "Compile the repository into one module",
  package: "Write the repository as an npm or Python package",
  worker: "Take part in a run that is spread over machines",
};

const nameIn = (usage: string): string => usage.split(" ")[0] ?? usage;

async function loadCommand(name: string): Promise<Command> {
  return ((await import(`./commands/${name}.ts`)) as { default: Command }).default;
}

function misuse(message: string): SchemachainError {
  const expanded = /^Unknown arguments?: .*\.\w+/.test(message)
    ? " A command takes one source: put a glob in quotes."
    : "";
  return new SchemachainError("BAD_OPTION", `${message.replace(/\.?$/, ".")}${expanded} See --help.`);
}

/** yargs makes a list of a flag that is given twice, whatever its type. */
function refuseRepeats(args: string[], declared: object): true {
  const { string: texts, array: lists } = declared as Record<"string" | "array", string[]>;
  const times = (name: string): number => args.filter((word) => word.split("=")[0] === `--${name}`).length;
  const repeated = texts.find((name) => times(name) > 1 && !lists.includes(name));
  if (repeated !== undefined) throw misuse(`--${repeated} is given more than once`);
  return true;
}

function parser(args: string[], finish: (status: ExitStatus) => void): Argv<GlobalFlags> {
  // yargs lays out the help of any but the default command before running it, which takes longer than a small run.
  const wantsHelp = args.some((word) => /^(?:-h|--help|help)$/.test(word));
  const direct = wantsHelp ? undefined : Object.keys(COMMANDS).find((usage) => nameIn(usage) === args[0]);
  const cli = yargs(direct ? args.slice(1) : args)
    .scriptName("schemachain")
    .usage("$0 <command>\n\nUpgrade stored JSON documents along a chain of JSON Schema versions.")
    .detectLocale(false)
    // A version such as 1.10 is a label, and must not become the number 1.1.
    .parserConfiguration({ "parse-numbers": false, "parse-positional-numbers": false, "dot-notation": false })
    .options({
      repo: { type: "string", requiresArg: true, describe: "The repository (default: the nearest one upward)" },
      json: { type: "boolean", describe: "Print the report as JSON" },
      python: { type: "string", requiresArg: true, describe: "The interpreter for Python steps" },
    })
    .version(false)
    .alias("help", "h")
    .wrap(Math.min(process.stdout.columns || 110, 110))
    .exitProcess(false)
    .strict()
    .check((_, declared) => refuseRepeats(args, declared))
    .fail((message, error: Error | undefined) => {
      if (error && error.name !== "YError") throw error;
      throw misuse(direct && message.startsWith("Not enough non-option") ? `Usage: schemachain ${direct}` : message);
    });
  const add = (pattern: string, usage: string, summary: string): Argv<GlobalFlags> =>
    cli.command(
      pattern,
      summary,
      async (inner) => (await loadCommand(nameIn(usage))).flags(inner),
      async (flags) => finish(await (await loadCommand(nameIn(usage))).run(flags)),
    );
  if (direct)
    return add(
      direct.replace(/^\w+/, () => "$0"),
      direct,
      "",
    );
  for (const [usage, summary] of Object.entries(COMMANDS)) add(usage, usage, summary);
  return cli.command(
    "$0 [command] [rest..]",
    false,
    (inner) => inner.strict(false),
    ({ command }) => unknownCommand(command),
  );
}

function unknownCommand(word: unknown): never {
  const names = Object.keys(COMMANDS).map(nameIn);
  if (typeof word !== "string") throw misuse(`Name a command: ${names.join(", ")}`);
  const guess = nearest(word, names);
  throw new SchemachainError(
    "BAD_OPTION",
    `There is no command "${word}". ${guess ? `Did you mean "${guess}"?` : "See --help."}`,
  );
}

export async function main(args: string[]): Promise<ExitStatus> {
  let status: ExitStatus = 0;
  try {
    await checkRedirections();
    if (args[0] === "--version") print(VERSION);
    else await parser(args, (result) => (status = result)).parseAsync();
    return status;
  } catch (thrown) {
    // yargs passes by its own `fail` when a flag of a command that is loaded on demand refuses its value.
    const error = thrown instanceof Error && thrown.name === "YError" ? misuse(thrown.message) : thrown;
    const expected = error instanceof SchemachainError || codeOf(error) !== undefined;
    complain((!expected && error instanceof Error && error.stack) || messageOf(error), codeOf(error));
    return 2;
  }
}
