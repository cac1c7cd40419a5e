import { adjustedStep } from "../../../engine/chain/adjusted-step.js";
import type { Conversion } from "../../../engine/chain/chain.js";
import { hasClaims } from "../../../engine/chain/claims.js";
import type { Held } from "../../../engine/chain/held.js";
import { andThen } from "../../../engine/chain/in-turn.js";
import type { Version } from "../../../engine/chain/lineage.js";
import { hasMarker } from "../../../engine/chain/marker.js";
import type { LoadedStep, MaybePromise } from "../../../engine/chain/model.js";
import { isPlain } from "../../../engine/chain/object-marks.js";
import { equal } from "../../../engine/json/value.js";
import { changedHop } from "./record-chain.js";
import type { Entry, Records } from "./records.js";
import { withoutStamp } from "./stamps.js";

/** A record on its way. */
interface Moving {
  held: Held;
  key: unknown;
  /** What its steps get as `context.key`. */
  name: string;
  version: Version;
  /** The store that it was in last. */
  store: Records;
  /** Whether it has been validated as it is. */
  checked: boolean;
}

/** Takes a stored record to the version that its store pins, and then to that of each of `later` in turn. */
export function carry(origin: Records, { key, value }: Entry, later: readonly Records[] = []): MaybePromise<Entry> {
  const [held, version] = [origin.chain.hold(withoutStamp(value)), origin.versionOf(value)];
  let moving = enter({ held, key, name: origin.nameOf(key), version, store: origin, checked: false }, origin);
  for (const store of later) moving = andThen(moving, (it) => enter(it, store));
  return andThen(moving, finish);
}

function enter(moving: Moving, store: Records): MaybePromise<Moving> {
  const { version } = store;
  const isSameType = version.type === moving.version.type;
  const moves = isSameType && version !== moving.version;
  return andThen(moves ? convert(moving, store) : moving.held, (result) => {
    const value = keepKey(result.value, moving, store);
    const held = value === result.value ? result : store.chain.hold(value);
    const key = store.layout.keyPath === null ? moving.key : store.keyOf(value);
    const checked = isSameType && held === result && (moves || moving.checked);
    return { held, key, name: moving.name, version, store, checked };
  });
}

/** A generator would give a record that has no key in it a new one, and break whatever refers to the old. */
function keepKey(record: unknown, { key, store: from }: Moving, to: Records): unknown {
  const wouldRenumber = to.layout.autoIncrement && typeof key === "number";
  return from.layout.keyPath === null || wouldRenumber ? to.withKey(record, key) : record;
}

function conversionOf({ held, name, version: from }: Moving, to: Version): Conversion {
  const direction = from.ancestors.has(to) ? "downgrade" : "upgrade";
  const unmarked = !hasMarker(held.value, to.type);
  return { direction, type: to.type.name, to: to.label, unmarked, about: { key: name } };
}

function convert(moving: Moving, store: Records): MaybePromise<Held> {
  const { held, version } = moving;
  const { chain } = store;
  const conversion = conversionOf(moving, store.version);
  const keyMoves = store.layout.keyPath !== null && !equal(moving.store.layout.keyPath, store.layout.keyPath);
  const last = keyMoves && !hasClaims(held.value) ? chain.route(version, conversion).at(-1)?.leg : undefined;
  if (!last) return chain.convert(held, version, conversion);
  // The new schema may require the key, which no step can see.
  const keyed = (step: LoadedStep) => adjustedStep(step, () => (result) => keepKey(result, moving, store));
  const before = chain.convert(held, version, { ...conversion, to: last.from.label });
  return andThen(before, (it) => changedHop(chain, last, keyed).take(it, conversion));
}

function finish(moving: Moving): MaybePromise<Entry> {
  const { key, version, store, checked } = moving;
  // A marker that was written onto a Date or a Blob would not be stored.
  const held = isPlain(moving.held.value) ? moving.held : store.chain.hold(moving.held.value);
  if (checked && held === moving.held) return { key, value: held.value };
  // With no way to go, this validates the record, and gives an invalid one to its repair step.
  return andThen(store.chain.convert(held, version, conversionOf(moving, version)), ({ value }) => ({
    key: store.keyOf(value) ?? key,
    value,
  }));
}
