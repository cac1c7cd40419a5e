import { refusal } from "../../engine/chain/children.js";
import type { LoadedStep } from "../../engine/chain/model.js";
import { SchemachainError, messageOf, reasonOf } from "../../engine/errors/error.js";
import { isPointer } from "../../engine/json/pointer.js";
import { preview, type JsonObject } from "../../engine/json/value.js";
import { timerLength } from "../../system/pause.js";
import type { Launch } from "./launch.js";
import { LineProcess } from "./line-process.js";
import { fromLine, toLine } from "./wire.js";

/** The version of docs/step-protocol.md. */
const PROTOCOL = 1;
/** Importing a step's packages may well take longer than a document is allowed. */
const LEAST_START_SECONDS = 15;
const IDLE_SECONDS = 60;

/** Upgrades an embedded document that the step asks about. */
export type UpgradeChild = (request: JsonObject) => Promise<unknown>;

type Declared = Pick<LoadedStep, "consumes" | "intended">;

interface Waiter<Result> {
  resolve(result: Result): void;
  reject(error: SchemachainError): void;
}

interface Call extends Waiter<unknown> {
  id: number;
  line: string;
  upgradeChild: UpgradeChild;
  /** The error of the last child that could not be upgraded. */
  refusal?: SchemachainError;
}

/**
 * The long-lived process of one step file. Answers come in the order of the requests, so when the process dies or
 * falls silent, the oldest open call is at fault. That one fails, and the others go to a new process.
 */
export class StepProcess {
  private process: LineProcess | undefined;
  private greeted = false;
  private starter: Waiter<Declared> | undefined;
  private readonly calls = new Map<number, Call>();
  private oldestId = 1;
  private nextId = 1;
  private timer: NodeJS.Timeout | undefined;

  /** @param timeout the seconds allowed for one document */
  constructor(
    private readonly file: string,
    private readonly launch: Launch,
    private readonly timeout: number,
  ) {}

  /** Starts the process, and gives what the step declares. */
  start(): Promise<Declared> {
    return new Promise((resolve, reject) => {
      this.starter = { resolve, reject };
      this.spawn();
    });
  }

  call(request: JsonObject, upgradeChild: UpgradeChild): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const line = toLine({ id: this.nextId, ...request });
      this.calls.set(this.nextId, { id: this.nextId++, line, upgradeChild, resolve, reject });
      if (!this.process) return this.spawn();
      if (!this.greeted) return;
      this.process.send(line);
      if (this.calls.size === 1) this.watch();
    });
  }

  private spawn(): void {
    const { program, advice } = this.launch;
    const cannotStart = (how: string): void => this.failAll(this.error(`cannot be run: ${program} ${how}. ${advice}`));
    this.greeted = false;
    try {
      this.process = new LineProcess(this.launch, {
        line: (line) => (this.greeted ? this.answer(line) : this.greet(line)),
        ended: (how) => (this.greeted ? this.restart(`failed: its process ${how}.`) : cannotStart(how)),
      });
    } catch (error) {
      return cannotStart(`could not be started (${messageOf(error)})`);
    }
    const seconds = Math.max(this.timeout, LEAST_START_SECONDS);
    const problem = `cannot be loaded: it was not ready in ${seconds} s. Raise --step-timeout if it needs longer.`;
    this.after(seconds, () => this.failAll(this.error(problem)));
  }

  private greet(line: string): void {
    const greeting = fromLine(line);
    // Launchers and start-up scripts print things of their own.
    if (greeting?.protocol === undefined) return;
    const { protocol, consumes = [], intended } = greeting;
    if (protocol !== PROTOCOL) {
      return this.failAll(this.error(`speaks protocol ${preview(protocol)}, and this release speaks ${PROTOCOL}.`));
    }
    if ("error" in greeting) return this.failAll(this.reported(greeting, "cannot be loaded"));
    if (!Array.isArray(consumes) || !consumes.every(isPointer)) {
      return this.failAll(this.error('cannot be loaded: "consumes" must be a list of JSON Pointers.'));
    }
    this.greeted = true;
    this.starter?.resolve({ consumes, intended });
    this.starter = undefined;
    for (const call of this.calls.values()) this.process?.send(call.line);
    this.watch();
  }

  private answer(line: string): void {
    const call = this.calls.get(this.oldestId);
    const message = fromLine(line);
    if (!call || message?.id !== call.id || !("document" in message || "error" in message || "upgrade" in message)) {
      return this.restart(`failed: it wrote ${preview(line)} in place of an answer. Print to standard error.`);
    }
    if ("upgrade" in message) return void this.serve(call, message);
    this.calls.delete(this.oldestId++);
    if (!("error" in message)) call.resolve(message.document);
    else call.reject((message.fromChild === true && call.refusal) || this.reported(message, "failed"));
    this.watch();
  }

  private async serve(call: Call, request: JsonObject): Promise<void> {
    const asker = this.process;
    // The child's steps have time limits of their own.
    this.after(Infinity, () => undefined);
    const reply = await call.upgradeChild(request).then(
      (document) => ({ document }),
      (error: unknown) => {
        call.refusal = error instanceof SchemachainError ? error : undefined;
        const { code, step, pointer } = call.refusal ?? {};
        return { error: messageOf(error), code, step, pointer };
      },
    );
    if (asker !== this.process) return;
    asker?.send(toLine({ reply: call.id, ...reply }));
    this.watch();
  }

  /** Times the oldest call. That timer is also what keeps Node alive while an answer is due. */
  private watch(): void {
    if (this.calls.size === 0) return void this.after(IDLE_SECONDS, () => this.stop()).unref();
    const advice = "Mend the step, or raise --step-timeout.";
    this.after(this.timeout, () => this.restart(`failed: it timed out after ${this.timeout} s. ${advice}`));
  }

  private after(seconds: number, act: () => void): NodeJS.Timeout {
    clearTimeout(this.timer);
    // If Node itself was busy, the answer may be waiting in the pipe: let it be read first.
    const expire = (): unknown => setImmediate(() => this.timer === timer && act());
    const timer = setTimeout(expire, timerLength(seconds));
    return (this.timer = timer);
  }

  private stop(): void {
    clearTimeout(this.timer);
    this.process?.stop();
    this.process = this.timer = undefined;
  }

  private restart(problem: string): void {
    this.stop();
    const call = this.calls.get(this.oldestId);
    if (!call) return;
    this.calls.delete(this.oldestId++);
    call.reject(this.error(problem));
    if (this.calls.size > 0) this.spawn();
  }

  private failAll(error: SchemachainError): void {
    this.stop();
    for (const waiter of [this.starter, ...this.calls.values()]) waiter?.reject(error);
    this.starter = undefined;
    this.calls.clear();
    this.oldestId = this.nextId;
  }

  private error(problem: string): SchemachainError {
    return new SchemachainError("STEP_FAILED", `${this.file} ${problem}`, { step: this.file });
  }

  private reported({ error, trace, code, pointer }: JsonObject, verb: string): SchemachainError {
    if (code === "REFUSED") return refusal(this.file, messageOf(error));
    const words = `${this.file} ${verb}: ${reasonOf(error)}.`;
    const traced = typeof trace === "string" && trace !== "";
    return new SchemachainError(
      code === "INVALID_OUTPUT" || code === "TOO_LARGE" || code === "DATA_LOSS" ? code : "STEP_FAILED",
      traced ? `${words}\n${trace.trimEnd()}` : words,
      {
        step: this.file,
        pointer: isPointer(pointer) ? pointer : undefined,
        stack: traced ? trace.trimEnd() : undefined,
        cause: Object.assign(new Error(messageOf(error)), traced && { stack: trace }),
      },
    );
  }
}
