import { Script, createContext } from "node:vm";
import { codeOf } from "../../engine/errors/error.js";
import { guardValidation, type ValidationGuard } from "../../schemas/linking/validation-guard.js";
import { timerLength } from "../../system/pause.js";
import { validationTimedOut } from "./failures.js";
import { DEFAULT_SECONDS, type Activity } from "./protocol.js";

/** Timing a call starts a thread, which is too much for each of the many short strings that are generated. */
const SURELY_QUICK = { nested: 12, plain: 1000 };

/** Keeps validation outside a guarded thread, of examples and generated documents, to the same time limit. */
export async function limitValidation<T>(work: () => Promise<T>, seconds = DEFAULT_SECONDS): Promise<T> {
  const limit = new TimeLimit(seconds);
  limits.push(limit);
  guardValidation(limit);
  try {
    return await work();
  } finally {
    limits.splice(limits.indexOf(limit), 1);
    guardValidation(limits.at(-1));
  }
}

/** Tests may verify several repositories at once, and those end in any order. */
const limits: TimeLimit[] = [];

class TimeLimit implements ValidationGuard {
  private readonly script = new Script("work()");
  private readonly context = createContext({});
  private activity: Activity | undefined;

  constructor(private readonly seconds: number) {}

  readonly validate: ValidationGuard["validate"] = (schema, validator, document) =>
    this.timed({ schema }, () => validator(document));

  readonly test: ValidationGuard["test"] = (rule, text) => {
    const { activity } = this;
    if (!activity) {
      const isQuick = text.length <= SURELY_QUICK[rule.nestsRepeats ? "nested" : "plain"];
      return isQuick ? rule.test(text) : this.timed({ rule: rule.name }, () => rule.test(text));
    }
    activity.rule = rule.name;
    const matches = rule.test(text);
    activity.rule = undefined;
    return matches;
  };

  private timed(activity: Activity, work: () => boolean): boolean {
    this.activity = activity;
    this.context.work = work;
    try {
      const timeout = timerLength(this.seconds);
      return this.script.runInContext(this.context, { timeout }) as boolean;
    } catch (error) {
      throw codeOf(error) === "ERR_SCRIPT_EXECUTION_TIMEOUT" ? validationTimedOut(activity, this.seconds) : error;
    } finally {
      this.activity = undefined;
    }
  }
}
