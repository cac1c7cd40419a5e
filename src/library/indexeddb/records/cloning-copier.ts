import { isPlain } from "../../../engine/chain/object-marks.js";
import { SchemachainError, messageOf } from "../../../engine/errors/error.js";
import { Copier, DEFAULT_MAX_DEPTH } from "../../../engine/json/copy.js";
import { formatPointer } from "../../../engine/json/pointer.js";
import { setMember } from "../../../engine/json/value.js";

type Code = Parameters<Copier["copy"]>[1];

/** Gets a step's result past the rule that a document is an object. */
export class BareValue {
  constructor(readonly value: unknown) {}
}

/**
 * Makes copies that are what structured clone will store, so that this is what gets validated: an instance of a class
 * is its own enumerable properties, without its getters and private fields.
 */
export class CloningCopier extends Copier {
  constructor() {
    super(DEFAULT_MAX_DEPTH, true);
  }

  override copy(value: unknown, code: Code): unknown {
    const walk = { code, path: [], madePlain: false };
    const copy = withClones(super.copy(value instanceof BareValue ? value.value : value, code), walk);
    return walk.madePlain ? this.copy(copy, code) : copy;
  }
}

interface Walk {
  code: Code;
  path: string[];
  /** Whether an instance has turned into an object, whose members have yet to be looked at. */
  madePlain: boolean;
}

function withClones(value: unknown, walk: Walk): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (!isPlain(value)) return cloneOf(value, walk);
  for (const key in value) {
    const item = value[key];
    if (typeof item !== "object" || item === null || !Object.hasOwn(value, key)) continue;
    walk.path.push(key);
    const clone = withClones(item, walk);
    if (clone !== item) setMember(value, key, clone);
    walk.path.pop();
  }
  return value;
}

/** What a step could change in place is copied too. A Blob, a key or a handle stays itself, and so stays comparable. */
function cloneOf(value: object, walk: Walk): unknown {
  if (value instanceof Date) return new Date(value);
  const isMutable = ArrayBuffer.isView(value) || [ArrayBuffer, Map, Set].some((kind) => value instanceof kind);
  const isNative = Object.prototype.toString.call(value) === `[object ${value.constructor.name}]`;
  if (!isMutable && isNative && value.constructor.name in globalThis && Object.keys(value).length === 0) return value;
  try {
    const clone: unknown = structuredClone(value);
    walk.madePlain ||= isPlain(clone);
    return clone;
  } catch (cause) {
    const pointer = formatPointer(walk.path);
    const message = `IndexedDB cannot store ${pointer || "the record"}: ${messageOf(cause)} Use plain data there.`;
    throw new SchemachainError(walk.code, message, { pointer, cause });
  }
}
