import { spawn } from "node:child_process";
import path from "node:path";
import { projectRoot } from "./folders.js";

export const bin = path.join(projectRoot, "dist/bin.cjs");

export interface Options {
  cwd?: string;
  input?: string | Uint8Array;
  keepsInputOpen?: boolean;
  env?: Record<string, string | undefined>;
}

/** Starts a program. `done` gives what it printed; `json` is its standard output, parsed. */
export function start(program: string, args: string[], { cwd, input, keepsInputOpen, env }: Options = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env } });
  const out: Buffer[] = [];
  const err: Buffer[] = [];
  child.stdout.on("data", (chunk) => out.push(chunk));
  child.stderr.on("data", (chunk) => err.push(chunk));
  child.stdin.on("error", () => undefined);
  if (!keepsInputOpen) child.stdin.end(input);
  const result = (status: number | null) => ({
    status,
    bytes: Buffer.concat(out),
    stdout: Buffer.concat(out).toString(),
    stderr: Buffer.concat(err).toString(),
    get json() {
      if (this.stdout === "") throw new Error(`No report. Standard error:\n${this.stderr}`);
      return JSON.parse(this.stdout);
    },
  });
  const done = new Promise<ReturnType<typeof result>>((resolve, reject) => {
    child.on("error", reject).on("close", (status) => resolve(result(status)));
  });
  return { child, done };
}

export const startSchemachain = (args: string[], options?: Options) => start(process.execPath, [bin, ...args], options);

/** Runs the built command. */
export const schemachain = (args: string[], options?: Options) => startSchemachain(args, options).done;
