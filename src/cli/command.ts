import type { ArgumentsCamelCase, Argv } from "yargs";

/** 0: all is well. 1: some document or check failed. 2: the command could not run. 130: it was interrupted. */
export type ExitStatus = 0 | 1 | 2 | 130;

export interface GlobalFlags {
  repo: string | undefined;
  json: boolean | undefined;
  python: string | undefined;
}

export interface Command<Flags = GlobalFlags> {
  /** Declares the flags, and at least one example. */
  flags(cli: Argv<GlobalFlags>): Argv<Flags>;
  /** Makes one library call and prints its report. Whatever it throws is printed, with exit status 2. */
  run(flags: ArgumentsCamelCase<Flags>): ExitStatus | Promise<ExitStatus>;
}

export function defineCommand<Flags>(command: Command<Flags>): Command<Flags> {
  return command;
}
