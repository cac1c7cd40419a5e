import type { Chain } from "../chain/chain.js";
import { assertValid, type Held } from "../chain/held.js";
import { Version } from "../chain/lineage.js";
import { SchemachainError } from "../errors/error.js";
import { formatPointer } from "../json/pointer.js";
import { rootPlace, type Path } from "./fields.js";
import { keysIn } from "./keys.js";
import { storageOf, type FieldRule, type KeyLayout } from "./layout.js";
import { restoreReadOnly } from "./read-only.js";

export interface UpdateOptions<Type = string> {
  /** The document that the update is to replace, of any version. Leave it out for a new document. */
  stored?: unknown;
  /** Whether a changed read-only field is refused, which is the default, or gets its stored value back. */
  readOnly?: "refuse" | "ignore";
  /** By default the type is told from the document. */
  type?: Type;
  /** What to call the document in an error. */
  key?: string;
}

/** The document to store, at the later of the two documents' versions. */
export function checkUpdate(chain: Chain, update: unknown, { stored, readOnly, type }: UpdateOptions): unknown {
  let after = chain.hold(update);
  let version = chain.identify(after, type);
  if (stored === undefined || stored === null) {
    assertValid(after, forCreating(version));
    return after.value;
  }
  let before = chain.hold(stored);
  const was = chain.identify(before, version.type.name);
  const raise = (held: Held, from: Version, { label }: Version): Held =>
    chain.convert(held, from, { direction: "upgrade", to: label, sync: true }) as Held;
  if (was.ancestors.has(version)) [after, version] = [raise(after, version, was), was];
  else if (was !== version) before = raise(before, was, version);
  const result = chain.hold(keepReadOnly(version, storageOf(version).keys, before.value, after.value, readOnly));
  assertValid(result, version);
  return result.value;
}

/** Holds two documents of `version` against each other, and may change `update`. */
export function keepReadOnly(
  version: Version,
  keys: KeyLayout | undefined,
  stored: unknown,
  update: unknown,
  mode: UpdateOptions["readOnly"],
): unknown {
  const changed = (path: Path): void => {
    if (mode === "ignore") return;
    const pointer = formatPointer(path);
    const advice = 'Send it back as it was read, or pass readOnly: "ignore".';
    const message = `The update changes ${pointer || "the document"}, which is read-only. ${advice}`;
    throw new SchemachainError("READ_ONLY", message, { pointer });
  };
  return [keyRules(keys), storageOf(version).fields].reduce(
    (result, rules) => restoreReadOnly(rootPlace(rules, stored, result), stored, result, changed),
    update,
  );
}

/** A key that the store generates is read-only, whether or not the schema says so. */
function keyRules(keys: KeyLayout | undefined): FieldRule[] | undefined {
  if (!keys?.autoIncrement || typeof keys.keyPath !== "string") return undefined;
  const way = keysIn(keys.keyPath).map((key, depth): FieldRule => ({ properties: [[key, depth + 1]] }));
  return [...way, { readOnly: true }];
}

const creating = new WeakMap<Version, Version>();

function forCreating(version: Version): Version {
  const validator = storageOf(version).creating;
  if (!validator) return version;
  const compile = () => ({ ...version.compiled, validator: validator() });
  const lenient = creating.get(version) ?? new Version(version.type, { ...version.model, compile });
  creating.set(version, lenient);
  return lenient;
}
