import type { Chain } from "../chain/chain.js";
import { assertValid, type Held } from "../chain/held.js";
import { Version } from "../chain/lineage.js";
import { storageOf } from "./layout.js";

export interface UpdateOptions<Type = string> {
  /** The document that the update is to replace, of any version. Leave it out for a new document. */
  stored?: unknown;
  /** Whether a changed read-only field is refused, which is the default, or gets its stored value back. */
  readOnly?: "refuse" | "ignore";
  /** By default the type is told from the document. */
  type?: Type;
  /** What to call the document in an error. */
  key?: string;
  /** Dates, ObjectIds and the like stay what they are, and are judged by their JSON. */
  keepObjects?: boolean;
}

/** The document to store, at the later of the two documents' versions. */
export function checkUpdate(chain: Chain, update: unknown, { stored, readOnly, type }: UpdateOptions): Held {
  let after = chain.hold(update);
  let version = chain.identify(after, type);
  if (stored === undefined || stored === null) {
    assertValid(after, forCreating(version));
    return after;
  }
  let before = chain.hold(stored);
  const was = chain.identify(before, version.type.name);
  const raise = (held: Held, from: Version, { label }: Version): Held =>
    chain.convert(held, from, { direction: "upgrade", type: from.type.name, to: label, sync: true }) as Held;
  if (was.ancestors.has(version)) [after, version] = [raise(after, version, was), was];
  else if (was !== version) before = raise(before, was, version);
  const storage = storageOf(version);
  const result = storage.keepReadOnly
    ? chain.hold(storage.keepReadOnly(storage, before.value, after.value, readOnly))
    : after;
  assertValid(result, version);
  return result;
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
