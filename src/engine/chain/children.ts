import { SchemachainError, placed, type Violation } from "../errors/error.js";
import { formatPointer } from "../json/pointer.js";
import { equal } from "../json/value.js";
import type { Chain } from "./chain.js";
import { findPath } from "./find-path.js";
import type { Held } from "./held.js";
import type { About, HopOptions } from "./hop.js";
import { hasMarker } from "./marker.js";
import type { Carrier, ChildOptions, MaybePromise, StepContext } from "./model.js";
import type { Leg } from "./route.js";

/** What passes between one run of a step and the chains of its document's children. */
export interface Handover {
  readonly options: HopOptions;
  /** The children that have been converted, as they were before. */
  readonly children: unknown[];
  carrier: Carrier | undefined;
}

/** The child, and the name of its type, behind each error that `context.upgrade` has thrown. */
const failedChildren = new WeakMap<object, [child: unknown, type: string]>();

/** A step's second argument. One is made for each run of a step, and few use it, so it costs little until then. */
export class Context implements StepContext {
  readonly type: string;
  readonly from: string;
  readonly to: string;
  readonly #chain: Chain;
  readonly #link: Leg;
  readonly #about: About | undefined;
  readonly #handover: Handover | undefined;

  constructor(
    chain: Chain,
    link: Leg,
    about: About | undefined,
    readonly errors: readonly Violation[] = [],
    handover?: Handover,
  ) {
    const { from, to } = (this.#link = link);
    this.#about = about;
    this.type = from.type.name;
    this.from = from.label;
    this.to = to.label;
    this.#chain = chain;
    this.#handover = handover;
  }

  get key(): string | undefined {
    return this.#about?.key;
  }

  /** A copy, so that nothing passes through it from one document to the next. */
  get settings(): StepContext["settings"] {
    return { ...this.#about?.settings };
  }

  get refuse(): StepContext["refuse"] {
    return (reason) => {
      throw refusal(this.#link.step.file, reason);
    };
  }

  get upgrade(): StepContext["upgrade"] {
    return (child, options = {}) => this.#convert(child, options, true) as never;
  }

  get upgradeAsync(): StepContext["upgradeAsync"] {
    return async (child, options = {}) => (await this.#convert(child, options, false)) as never;
  }

  #convert(child: unknown, given: ChildOptions, sync: boolean): MaybePromise<unknown> {
    const [chain, handover] = [this.#chain, this.#handover];
    let name = "document";
    const fail = (error: unknown): never => {
      if (error instanceof SchemachainError) failedChildren.set(error, [child, name]);
      throw error;
    };
    try {
      const { type: named, from, to } = handover?.carrier?.complete(child, given) ?? given;
      const held = chain.hold(child);
      // `match` picks documents out of a store; here the step has said that this is one.
      const { typeNames } = chain.model;
      const type = chain.typeOf(held, named ?? (typeNames.length === 1 ? typeNames[0] : undefined));
      name = type.name;
      const unmarked = !hasMarker(held.value, type);
      const version = unmarked && from !== undefined ? type.version(from) : chain.identify(held, name);
      handover?.children.push(child);
      const observer = handover?.options.observer;
      const options = { about: this.#about, sync, observer, unmarked };
      const result = chain.convert(held, version, { direction: "upgrade", type: name, to, ...options });
      const give = (it: Held): unknown => {
        handover?.carrier?.upgraded(child, version, it, chain.target(type, to));
        return it.value;
      };
      return result instanceof Promise ? result.then(give, fail) : give(result);
    } catch (error) {
      return fail(error);
    }
  }
}

export function refusal(step: string, reason: string): SchemachainError {
  return new SchemachainError("REFUSED", `${step} refuses the document: ${reason}`, { step, cause: reason });
}

/** An error of an embedded document, as the outer document's. */
export function inChild(error: unknown, type: string, path: readonly string[] | undefined): unknown {
  if (!(error instanceof SchemachainError)) return error;
  const at = path && formatPointer(path);
  const pointer = at === undefined ? undefined : at + (error.pointer ?? "");
  const message = `In ${at === undefined ? `an embedded ${type}` : `the ${type} at ${at}`}: ${error.message}`;
  const moved = (it: Violation): Violation =>
    at
      ? { pointer: at + it.pointer, message: it.message.replace(it.pointer || "the document", () => at + it.pointer) }
      : it;
  const errors = () => error.errors?.map(moved);
  return placed(error, { pointer, errors }, message);
}

/** The error for what a step has thrown, if `context.upgrade` threw it for a part of `input`. */
export function childFailure(thrown: unknown, input: unknown): SchemachainError | undefined {
  const [child, type] = failedChildren.get(thrown as object) ?? [];
  if (type === undefined) return undefined;
  const path = typeof child === "object" ? findPath(input, (value) => value === child) : undefined;
  return inChild(thrown, type, path ?? findPath(input, (value) => equal(value, child))) as SchemachainError;
}
