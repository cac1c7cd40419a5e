import { spawn } from "node:child_process";
import { closeSync, existsSync, openSync, readdirSync, statSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { bin } from "../../support/command.js";
import type { Random } from "./documents.js";
import type { Application } from "./stores.js";

export interface Command {
  args: string[];
  stdin?: string;
  /** Appended to. A shell's `>` empties the file before any program could object. */
  stdout?: string;
  killed?: boolean;
}

export function runsIn(root: string) {
  const folder = path.join(root, ".schemachain/runs");
  return existsSync(folder) ? readdirSync(folder).filter((id) => existsSync(path.join(folder, id, "run.json"))) : [];
}

/** Draws what a user types who does not look twice. */
export class User {
  private interrupted: Command | undefined;

  constructor(
    private readonly root: string,
    private readonly application: Application,
    private readonly random: Random,
  ) {}

  /** One command, or two that run at once. */
  next(): Command[] {
    const { random, interrupted } = this;
    this.interrupted = undefined;
    if (interrupted && !random.oneIn(3)) return [{ ...interrupted, killed: false }];
    const kind = random.below(10);
    if (kind < 3) return [this.copy()];
    if (kind < 6 && runsIn(this.root).length > 0) return [this.undo()];
    return random.oneIn(5) ? [this.write(), this.write()] : [this.write()];
  }

  private change(source: string[]) {
    const [command, ...to] = this.random.pick(["upgrade", "upgrade", "upgrade --to 2", "downgrade --to 1"]).split(" ");
    return [command!, ...source, ...to, "--jobs", "1"];
  }

  private place() {
    const { random, root, application } = this;
    const journals = runsIn(root).flatMap((id) => {
      const folder = `.schemachain/runs/${id}`;
      return [folder, ...readdirSync(path.join(root, folder)).map((file) => `${folder}/${file}`)];
    });
    const own = random.oneIn(4) ? journals : application.paths;
    return random.pick(own.length > 0 && random.oneIn(2) ? own : [".", "o", "o/", "o/lines.ndjson", "p", "f.ndjson"]);
  }

  private maybe(chance: number, ...args: string[]) {
    return this.random.oneIn(chance) ? args : [];
  }

  private write(): Command {
    const { random } = this;
    const flags = [
      ...this.maybe(6, "--limit", "3"),
      ...this.maybe(8, "--max-failures", "1"),
      ...this.maybe(8, "--restart"),
      ...this.maybe(15, "--no-journal"),
      ...this.maybe(6, "--failures", this.place()),
    ];
    const args = [...this.change(random.pick(this.application.sources)), "--write", "--rate", "50", ...flags];
    const command = { args, killed: random.oneIn(3) };
    if (command.killed) this.interrupted = command;
    return command;
  }

  private copy(): Command {
    const { random, application } = this;
    const files = application.paths.filter((file) => /json$/.test(file));
    const stdin = files.length > 0 && random.oneIn(5) ? random.pick(files) : undefined;
    const stdout = files.length > 0 && random.oneIn(6) ? random.pick(files) : undefined;
    // Like `cp`, a copy replaces a file that it is told to write and does not read.
    const readsAll = stdin === undefined && (files.length === 0 || random.oneIn(2));
    const source = stdin ? ["-"] : readsAll && files.length > 0 ? ["."] : random.pick(application.sources);
    const copyTo = (): string => {
      const place = this.place();
      return readsAll || !application.paths.includes(place) ? place : (stdin ?? source[0]!);
    };
    const flags = [...this.maybe(2, "--rejects", copyTo()), ...this.maybe(3, "--failures", this.place())];
    return { args: [...this.change(source), "--out", stdout ? "-" : copyTo(), ...flags], stdin, stdout };
  }

  private undo(): Command {
    const { random } = this;
    const how = random.pick([[], [], [], ["--force"], ["--force"], ["--out", this.place()]]);
    return { args: ["undo", ...this.maybe(3, random.pick(runsIn(this.root))), ...how], killed: random.oneIn(6) };
  }

  /** Gives the exit status, and what was said. One that is to be killed lives until just after it has journalled. */
  async run({ args, stdin, stdout, killed }: Command, env: object) {
    const open = (file: string | undefined, mode: string) => file && openSync(path.join(this.root, file), mode);
    const streams = [open(stdin, "r") || "ignore", open(stdout, "a") || "ignore"] as const;
    const [before, delay] = [this.journalled(), this.random.below(120)];
    const child = spawn(process.execPath, [bin, ...args], {
      cwd: this.root,
      env: { ...process.env, ...env },
      stdio: [...streams, "pipe"],
    });
    for (const stream of streams) if (stream !== "ignore") closeSync(stream);
    let said = "";
    child.stderr!.on("data", (chunk) => (said += chunk));
    const ended = new Promise<number | null>((resolve) => child.on("close", resolve));
    if (killed) {
      while (child.exitCode === null && this.journalled() === before) await sleep(3);
      await sleep(delay);
      child.kill("SIGKILL");
    }
    return { status: await ended, said };
  }

  private journalled() {
    const changed = (id: string) =>
      statSync(path.join(this.root, ".schemachain/runs", id), { throwIfNoEntry: false })?.mtimeMs;
    return runsIn(this.root).map(changed).join();
  }
}
