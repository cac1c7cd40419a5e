import { SchemachainError } from "../errors/error.js";
import { clone } from "../json/copy.js";
import { formatPointer } from "../json/pointer.js";
import type { JsonObject } from "../json/value.js";
import { findPath } from "./find-path.js";
import { isPlain, markAll, markOf, membersOf, sameMembers, setMark, type Call, type Mark } from "./object-marks.js";
import { taintWritten } from "./taint-written.js";

const EARLY_CALLS = 200;
/** So many asynchronous calls wait, for so long, for those that run beside them. */
const OVERLAPS_AWAITED = 1000;
const OVERLAP_MS = 50;

/**
 * Notices a step that returns, for several documents, one object that it also changes: `Object.assign(DEFAULTS, doc)`.
 * A constant that it never changes is fine, since each result is copied.
 */
export class SharedObjects {
  /** From the last time that the step was caught. */
  error: SchemachainError | undefined;
  #caught = 0;
  #calls = 0;
  #running = 0;
  #idle: Promise<unknown> | undefined;
  #wake: (() => void) | undefined;
  #hasShared = false;

  constructor(private readonly step: string) {}

  begin(input: unknown, run: Call["run"]): Call {
    const isEarly = this.#calls++ < EARLY_CALLS;
    const call = { input: isEarly ? clone(input) : input, run, isEarly, caught: this.#caught };
    if (isEarly) findPath(input, (it) => (isPlain(it) && setMark(it, { call, isTainted: true }), false));
    return call;
  }

  /** Notes that an asynchronous call is under way. */
  track<T>(work: Promise<T>): Promise<T> {
    const end = (): unknown => --this.#running || this.#wake?.();
    this.#running++;
    work.then(end, end);
    return work;
  }

  /** Throws if the result holds an object that the step shares and changes. */
  check(result: object, call: Call, isAsync: boolean): Promise<void> | void {
    // What stands where it stood in the input is the document's own, unless the step writes into its input.
    const trustsInput = !call.isEarly && !this.#hasShared && result !== call.input;
    const shared: JsonObject[] = [];
    markAll(result, trustsInput ? call.input : undefined, { call }, shared);
    if (isAsync || shared.length > 0) return this.#judge(result, shared, call, isAsync);
  }

  #judge(result: object, shared: JsonObject[], call: Call, isAsync: boolean): Promise<void> | void {
    const calls = new Set([call]);
    const fresh: [JsonObject, Mark][] = [];
    const marks = shared.map((object): [JsonObject, Mark] => {
      let mark = markOf(object) as Mark;
      if (!mark.isShared) {
        calls.add(mark.call);
        setMark(object, (mark = { members: membersOf(object), ...mark, isShared: (this.#hasShared = true) }));
        fresh.push([object, mark]);
      }
      return [object, mark];
    });
    const judge = (): void => {
      const culprit = marks.find(([object, mark]) => (mark.isTainted ||= !sameMembers(object, mark.members)))?.[0];
      if (culprit) this.#catch(formatPointer(findPath(result, (it) => it === culprit) ?? []));
      // Calls that ran side by side may each hold the others' data.
      if (isAsync && this.error && this.#caught > call.caught) throw this.error;
    };
    judge();
    // The first document may have changed the object before it was ever seen, and only running it again shows that.
    const probed = fresh.length > 0 && taintWritten(fresh, calls, isAsync);
    if (!isAsync) return judge();
    return this.track(Promise.resolve(probed).then(judge))
      .then(() => this.#othersReturned())
      .then(judge);
  }

  /** The wait is short, because one of the others may hang, or be waiting for this one. */
  #othersReturned(): Promise<unknown> | undefined {
    if (this.#running === 0 || this.#calls > OVERLAPS_AWAITED) return undefined;
    return (this.#idle ??= new Promise<void>((resolve) => {
      setTimeout((this.#wake = resolve), OVERLAP_MS);
    }).then(() => (this.#idle = undefined)));
  }

  #catch(pointer: string): never {
    const { step } = this;
    const message =
      `${step} changes an object that it returns for several documents${pointer && `, at ${pointer}`}, so one would ` +
      "get another's data. Make a new one each time, as in { ...DEFAULTS, ...doc }.";
    this.#caught++;
    throw (this.error = new SchemachainError("STEP_FAILED", message, { step, pointer }));
  }
}
