import { spawn, type ChildProcessByStdio } from "node:child_process";
import type { Socket } from "node:net";
import { codeOf, messageOf } from "../../engine/errors/error.js";
import { jsonLog } from "../../system/json-log.js";
import { logOutput, stepOutput } from "../step-thread/contain.js";
import { killWithChildren } from "./kill.js";
import type { Launch } from "./launch.js";

export interface Listener {
  line(line: string): void;
  /** @param how such as `exited with status 3` */
  ended(how: string): void;
}

/** A group of its own lets a wrapper be killed with what it started, and leaves Ctrl-C to the run. */
const OWN_GROUP = process.platform !== "win32";

const running = new Set<LineProcess>();
process.once("exit", () => running.forEach((each) => each.stop()));

/** A child process that is spoken to in lines. It does not keep Node alive, and ends with it. */
export class LineProcess {
  private readonly child: ChildProcessByStdio<Socket, Socket, Socket | null>;
  private partial = "";

  constructor(
    { program, args, cwd }: Launch,
    private readonly listener: Listener,
  ) {
    const options = { cwd, detached: OWN_GROUP, windowsHide: true };
    const printsTo = jsonLog.isOn ? "pipe" : stepOutput;
    this.child = spawn(program, args, { ...options, stdio: ["pipe", "pipe", printsTo] }) as typeof this.child;
    running.add(this);
    const { stdin, stdout, stderr } = this.child;
    stderr?.setEncoding("utf8").on("data", logOutput).unref();
    // A broken pipe says less than the exit that follows it.
    stdin.on("error", () => undefined).unref();
    stdout.setEncoding("utf8").unref();
    stdout.on("data", (chunk: string) => this.receive(chunk));
    this.child.on("error", (error) => this.end(codeOf(error) === "ENOENT" ? "was not found" : failed(error)));
    // What it started may still hold its output open.
    this.child.on("exit", () => running.has(this) && killWithChildren(this.child.pid));
    this.child.on("close", (status, signal) =>
      this.end(signal ? `was killed by ${signal}` : `exited with status ${status}`),
    );
    this.child.unref();
  }

  /** Lines that are sent in one turn of the event loop leave as one batch. */
  send(line: string): void {
    const { stdin } = this.child;
    if (stdin.writableCorked === 0) {
      stdin.cork();
      process.nextTick(() => stdin.uncork());
    }
    stdin.write(line);
  }

  /** Ends the process at once. The listener hears no more of it. */
  stop(): void {
    if (!running.delete(this)) return;
    if (this.child.exitCode === null && this.child.signalCode === null) killWithChildren(this.child.pid);
    this.child.stdin.destroy();
    this.child.stdout.destroy();
  }

  private receive(chunk: string): void {
    const lines = chunk.split("\n");
    lines[0] = this.partial + (lines[0] ?? "");
    this.partial = lines.pop() ?? "";
    for (const line of lines) if (running.has(this) && line.trim() !== "") this.listener.line(line);
  }

  private end(how: string): void {
    if (running.delete(this)) this.listener.ended(how);
  }
}

function failed(error: Error): string {
  return `could not be started (${codeOf(error) ?? messageOf(error)})`;
}
