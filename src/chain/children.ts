import { SchemachainError } from "../errors/error.js";
import { formatPointer } from "../json/pointer.js";
import { equal } from "../json/value.js";
import type { Chain } from "./chain.js";
import { findPath } from "./find-path.js";
import type { HopOptions } from "./hop.js";
import { hasMarker, readVersion } from "./marker.js";
import type { Carrier, ChildOptions, MaybePromise, StepContext } from "./model.js";
import type { Link } from "./route.js";

/** What passes between one run of a step and the chains of its document's children. */
export interface Handover {
  readonly options: HopOptions;
  /** The children that have been converted, as they were before. */
  readonly children: unknown[];
  carrier?: Carrier;
}

/** The child, and the name of its type, behind each error that `context.upgrade` has thrown. */
const failedChildren = new WeakMap<object, [child: unknown, type: string]>();

/** A step's second argument. */
export function stepContext(chain: Chain, link: Link, handover?: Handover): StepContext {
  const observer = handover?.options.observer;
  const upgrade = (child: unknown, given: ChildOptions, sync: boolean): MaybePromise<unknown> => {
    let name = "document";
    const fail = (error: unknown): never => {
      if (error instanceof SchemachainError) failedChildren.set(error, [child, name]);
      throw error;
    };
    try {
      const { type: named, from, to } = handover?.carrier?.complete(child, given) ?? given;
      const held = chain.hold(child);
      const type = chain.typeOf(held, named);
      name = type.name;
      const unmarked = !hasMarker(held.value, type);
      const version = unmarked && from !== undefined ? type.version(from) : readVersion(held.value, type);
      handover?.children.push(child);
      const result = chain.convert(held, version, { direction: "upgrade", to, sync, observer, unmarked });
      return result instanceof Promise ? result.then(({ value }) => value, fail) : result.value;
    } catch (error) {
      return fail(error);
    }
  };
  return {
    type: link.from.type.name,
    from: link.from.label,
    to: link.to.label,
    upgrade: (child, options = {}) => upgrade(child, options, true) as never,
    upgradeAsync: async (child, options = {}) => (await upgrade(child, options, false)) as never,
  };
}

/** An error of an embedded document, as the outer document's. */
export function inChild(error: unknown, type: string, path: readonly string[] | undefined): unknown {
  if (!(error instanceof SchemachainError)) return error;
  const at = path && formatPointer(path);
  const pointer = at === undefined ? undefined : at + (error.pointer ?? "");
  const message = `In ${at === undefined ? `an embedded ${type}` : `the ${type} at ${at}`}: ${error.message}`;
  return new SchemachainError(error.code, message, { step: error.step, pointer, cause: error.cause });
}

/** The error for what a step has thrown, if `context.upgrade` threw it for a part of `input`. */
export function childFailure(thrown: unknown, input: unknown): SchemachainError | undefined {
  const [child, type] = failedChildren.get(thrown as object) ?? [];
  if (type === undefined) return undefined;
  const path = typeof child === "object" ? findPath(input, (value) => value === child) : undefined;
  return inChild(thrown, type, path ?? findPath(input, (value) => equal(value, child))) as SchemachainError;
}
