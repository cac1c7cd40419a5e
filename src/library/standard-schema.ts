import type { Chain } from "../engine/chain/chain.js";
import { assertValid, release, type Held } from "../engine/chain/held.js";
import type { Version } from "../engine/chain/lineage.js";
import { supplyMarker } from "../engine/chain/marker.js";
import type { MaybePromise } from "../engine/chain/model.js";
import { SchemachainError, type Violation } from "../engine/errors/error.js";
import { parsePointer } from "../engine/json/pointer.js";
import { isObject, member } from "../engine/json/value.js";
import type { ConvertOptions, SchemaResult, StandardSchema } from "./api.js";

type Options = ConvertOptions<string, string | number>;

/** A type as a Standard Schema. What is wrong with a value becomes issues; what is wrong with the repository throws. */
export function standardSchema(chain: Chain, type: string, options: Options): StandardSchema<unknown> {
  const { to, from } = options;
  const target = chain.target(chain.type(type), to);
  if (from !== undefined) target.type.version(from);

  const identified = (value: unknown): [Held, Version] => {
    const held = chain.hold(value);
    return [held, chain.identify(held, type, from)];
  };

  /** Only a second look tells whether it was the value, or what a step made of it, that a schema refused. */
  const faultOf = (value: unknown, error: SchemachainError): SchemachainError => {
    if (error.code === "REFUSED" || error.code === "NEWER_VERSION") return error;
    if (error.step !== undefined && !/^repair/i.test(error.step)) throw error;
    try {
      const [held, version] = identified(value);
      if (from !== undefined) supplyMarker(held, version);
      assertValid(held, version);
    } catch (fault) {
      if (!(fault instanceof SchemachainError) || fault.code === "BAD_REPOSITORY") throw fault;
      return error.code === fault.code ? error : fault;
    }
    throw error;
  };

  const validate = (value: unknown): MaybePromise<SchemaResult<unknown>> => {
    const succeed = (held: Held) => ({ value: release(held) });
    const fail = (error: unknown) => {
      if (!(error instanceof SchemachainError) || error.code === "BAD_REPOSITORY") throw error;
      const violations = forClient(faultOf(value, error), value, target);
      return { issues: violations.map(({ pointer, message }) => ({ message, path: pathOf(pointer, value) })) };
    };
    try {
      const result = chain.convert(...identified(value), { direction: "upgrade", type, to, from, about: options });
      return result instanceof Promise ? result.then(succeed, fail) : succeed(result);
    } catch (error) {
      return fail(error);
    }
  };
  return { "~standard": { version: 1, vendor: "schemachain", validate } };
}

/** An error's own message names files and advises the repository's author, so none of it is passed on. */
function forClient(error: SchemachainError, value: unknown, target: Version): Violation[] {
  const { code, errors, cause, pointer = "" } = error;
  if (errors) return errors;
  if (code === "REFUSED") return [{ pointer, message: String(cause) }];
  let problem = code === "TOO_LARGE" ? "is nested too deeply" : "is not valid";
  if (code.endsWith("VERSION")) {
    if (!isObject(value)) return [{ pointer: "", message: "the document must be an object" }];
    problem = `must have one of the versions ${[target, ...target.ancestors].map(({ label }) => label).join(", ")}`;
  }
  return [{ pointer, message: `${pointer || "the document"} ${problem}` }];
}

/** The keys of a pointer, with numbers for the items of arrays. */
function pathOf(pointer: string, root: unknown): (string | number)[] {
  let holder = root;
  return parsePointer(pointer).map((key) => {
    const isIndex = Array.isArray(holder);
    holder = member(holder, key);
    return isIndex ? Number(key) : key;
  });
}
