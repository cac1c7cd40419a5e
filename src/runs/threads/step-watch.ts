import type { StepObserver } from "../../engine/chain/hop.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { Pulse, type Message } from "./protocol.js";

/** Steps in other languages run in processes that keep their own time. */
const MODULE = /\.[cm]?[jt]s$/;

export function timedOut(step: string | undefined, seconds: number): SchemachainError {
  const message = `${step ?? "The document"} took more than ${seconds} s. Look for a loop that never ends, or raise --step-timeout.`;
  return new SchemachainError("STEP_FAILED", message, { step });
}

/** Shows the pool which step is running, so that it can name the one that hangs or ends this thread. */
export class StepWatch {
  private readonly ids = new Map<string, number>();

  constructor(
    private readonly pulse: Int32Array,
    private readonly send: (message: Message) => void,
  ) {}

  readonly leave = (): void => {
    this.pulse[Pulse.step] = 0;
  };

  readonly enter: StepObserver = ({ step: { file } }) => {
    let id = this.ids.get(file);
    if (id === undefined) {
      this.ids.set(file, (id = this.ids.size + 1));
      this.send({ step: file, id });
    }
    this.pulse[Pulse.step] = id;
    this.beat();
    return this.leave;
  };

  beat(): void {
    this.pulse[Pulse.beat] = (this.pulse[Pulse.beat] ?? 0) + 1;
  }

  /** Waits for an asynchronous document, and fails it if `running` stays at one step for too long. */
  async awaited<T>(work: Promise<T>, running: () => string | undefined, seconds: number): Promise<T> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      const look = (before: string | undefined): void => {
        timer = setTimeout(
          () => {
            const now = running();
            if (now === before && now !== undefined && MODULE.test(now)) reject(timedOut(now, seconds));
            else look(now);
          },
          Math.min(seconds * 1000, 2 ** 31 - 1),
        );
      };
      look(running());
    });
    const pulse = this.pulse;
    pulse[Pulse.waiting] = (pulse[Pulse.waiting] ?? 0) + 1;
    try {
      return await Promise.race([work, late]);
    } finally {
      pulse[Pulse.waiting] = (pulse[Pulse.waiting] ?? 0) - 1;
      clearTimeout(timer);
    }
  }
}
