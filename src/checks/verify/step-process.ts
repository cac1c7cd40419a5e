import { fork, type ChildProcess } from "node:child_process";
import { packageFile } from "../../system/modules.js";
import type { Reply, Request, Setup, StepName } from "./protocol.js";

/** Loading compiles code and starts interpreters, so it gets this much more time than a document does. */
const SECONDS_TO_LOAD = 20;
const KEPT_OUTPUT = 2000;

/** A process that runs steps, one request at a time. It is started when needed, and again after it has been lost. */
export class StepProcess {
  private child: ChildProcess | undefined;
  private readonly loaded = new Map<string, Reply>();
  private printed = "";

  constructor(private readonly setup: Setup) {}

  async load(step: StepName, seconds: number): Promise<Reply> {
    const key = `${step.type}/${step.file}`;
    const reply = this.loaded.get(key) ?? (await this.ask({ task: "load", step }, seconds + SECONDS_TO_LOAD));
    if (this.child) this.loaded.set(key, reply);
    return reply;
  }

  async run(step: StepName, json: string, seconds: number): Promise<Reply> {
    const loaded = await this.load(step, seconds);
    return "error" in loaded ? loaded : this.ask({ task: "run", step, json }, seconds);
  }

  convert(request: Request & { task: "convert" }, seconds: number): Promise<Reply> {
    return this.ask(request, seconds + SECONDS_TO_LOAD);
  }

  /** Ends the process, and whatever its steps have started. */
  stop(): void {
    const { child } = this;
    this.child = undefined;
    this.loaded.clear();
    if (child?.pid === undefined) return;
    try {
      process.kill(-child.pid, "SIGKILL");
    } catch {
      // Windows has no process groups, and elsewhere the group may have ended already.
      child.kill("SIGKILL");
    }
  }

  private ask(request: Request, seconds: number): Promise<Reply> {
    const child = (this.child ??= this.start());
    const step = request.task === "convert" ? undefined : request.step.file;
    this.printed = "";
    return new Promise((resolve) => {
      const finish = (reply: Reply): void => {
        clearTimeout(timer);
        child.off("message", finish).off("exit", ended).off("error", broke);
        resolve(reply);
      };
      const lose = (problem: string): void => {
        this.stop();
        const during = request.task === "load" ? " while it was loaded" : "";
        const message = `${step ?? "A step"} ${problem.replace(".", `${during}.`)}`;
        finish({ error: { code: "STEP_FAILED", step, message, fatal: true } });
      };
      const ended = (status: number | null, signal: string | null): void => {
        const said = /^\w*Error\b.*|^FATAL ERROR.*/m.exec(this.printed)?.[0];
        const how = signal ?? `status ${status}`;
        lose(`ended its process (${how}). ${said ? `It printed "${said}". ` : ""}A step must return or throw.`);
      };
      const broke = (error: Error): void => lose(`lost its process. The cause: ${error.message}.`);
      const timer = setTimeout(
        () =>
          lose("did not finish in time. Look for an endless loop or an unsettled promise, or raise --step-timeout."),
        Math.min(seconds * 1000, 2 ** 31 - 1),
      );
      child.on("message", finish).on("exit", ended).on("error", broke).send(request);
    });
  }

  private start(): ChildProcess {
    const child = fork(packageFile("dist", "verify-process.cjs"), [JSON.stringify(this.setup)], {
      execArgv: [],
      stdio: ["ignore", "ignore", "pipe", "ipc"],
      detached: process.platform !== "win32",
    });
    child.stderr?.setEncoding("utf8").on("data", (text: string) => {
      this.printed = (this.printed + text).slice(-KEPT_OUTPUT);
    });
    // The request that is waiting, or else the next one, reports it.
    return child.on("error", () => undefined);
  }
}
