import type { Chain } from "../../../engine/chain/chain.js";
import { assertValid, isValid, type Held } from "../../../engine/chain/held.js";
import type { Version } from "../../../engine/chain/lineage.js";
import { hasMarker, readVersion } from "../../../engine/chain/marker.js";
import { recordFacts, type Facts } from "../../../engine/constraints/facts.js";
import { indexKeys, keysIn, keyText, valueAtKeyPath } from "../../../engine/constraints/keys.js";
import { storageOf, type StoreLayout } from "../../../engine/constraints/layout.js";
import { attempt } from "../../../engine/errors/attempt.js";
import { SchemachainError, placed, type Failure } from "../../../engine/errors/error.js";
import { member } from "../../../engine/json/value.js";
import { unversioned, type Legacy } from "../takeover/legacy.js";
import { isPlainObject, stampedVersion, withoutStamp, withStamp } from "./stamps.js";

/** A record with its key, if it has one yet. */
export interface Entry {
  key: unknown;
  value: unknown;
}

export function asError({ code, message, ...place }: Failure): SchemachainError {
  return new SchemachainError(code, message, place);
}

const isKey = (value: unknown): boolean => attempt(() => indexedDB.cmp(value, value)) === 0;

/** The records of one store, at one version of the database. */
export class Records {
  /** The version that they are pinned to. */
  readonly version: Version;
  /** Whether a valid record may be without a marker. */
  readonly mayLackMarker: boolean;
  /** Whether other code knows the store, so that a record may be anything. */
  private readonly isShared: boolean;
  /** The versions that other code may write, up to the pinned one. */
  private readonly foreign: Version[];
  /** Whether other code may write records of an earlier version. */
  readonly getsOldRecords: boolean;
  /** Whether ours are stored with a stamp, to tell them from those. */
  readonly areStamped: boolean;

  constructor(
    readonly chain: Chain,
    readonly layout: StoreLayout,
    legacy: Legacy = [],
  ) {
    const type = chain.type(layout.type);
    const pin = (this.version = type.version(layout.version));
    const known = legacy.filter(({ store }) => store === layout.name);
    const isWritten = ({ label }: Version) => known.some((it) => it.type === type.name && it.version === label);
    this.mayLackMarker = !layout.marked || unversioned(type).includes(pin);
    this.isShared = known.length > 0;
    this.foreign = [pin, ...pin.ancestors].filter(isWritten);
    this.getsOldRecords = this.foreign.some((it) => it !== pin);
    // A string has no place for a stamp, and a store of such values is no safer for stamping some of them.
    const holdsAnything = layout.keyPath === null && !layout.autoIncrement && pin.compiled.validator("");
    this.areStamped = this.getsOldRecords && this.mayLackMarker && !holdsAnything;
  }

  /** A record as errors name it: `books[17]`. */
  nameOf(key: unknown): string {
    return `${this.layout.name}[${keyText(key) ?? "?"}]`;
  }

  keyOf(record: unknown): unknown {
    return this.layout.keyPath === null ? undefined : valueAtKeyPath(record, this.layout.keyPath);
  }

  /** A copy of the record with this key. It comes back itself if it has one, or no place for one. */
  withKey(record: unknown, key: unknown): unknown {
    const { keyPath } = this.layout;
    if (typeof keyPath !== "string" || key === undefined || this.keyOf(record) !== undefined) return record;
    const put = (holder: unknown, [name, ...rest]: string[]): unknown => {
      if (name === undefined) return key;
      if (holder !== undefined && !isPlainObject(holder)) return holder;
      return { ...holder, [name]: put(member(holder, name), rest) };
    };
    return put(record, keysIn(keyPath));
  }

  /** The error, placed at the record with this key. */
  blame(error: unknown, key: unknown): unknown {
    return error instanceof SchemachainError ? placed(error, { key: this.nameOf(key) }) : error;
  }

  fits(record: unknown, version = this.version): boolean {
    // Only a record that fails is copied, for the sake of its bigints and undefined properties.
    if (isValid({ value: record, exact: [] }, version)) return true;
    return attempt(() => (assertValid(this.chain.hold(record), version), true)) ?? false;
  }

  versionOf(stored: unknown): Version {
    const { version: pin, layout } = this;
    const marked = (): Version => readVersion({ value: stored, exact: [] }, pin.type);
    if (hasMarker(stored, pin.type)) return marked();
    const stamped = stampedVersion(stored, pin);
    if (stamped) return stamped;
    if (!layout.marked && !this.getsOldRecords) return pin;
    const mayBeOurs = this.mayLackMarker && !(this.areStamped && isPlainObject(stored));
    if (mayBeOurs && this.fits(stored)) return pin;
    const [fitting, ...others] = this.foreign.filter((it) => this.fits(stored, it));
    if (others.length === 0) return fitting ?? (layout.marked ? marked() : pin);
    const problem = `Other code has written the record, without a marker, and it fits ${[fitting, ...others].join(" and ")}`;
    throw new SchemachainError("NO_VERSION", `${problem}. Replace it, or make those schemas exclude each other.`);
  }

  /** Whether a stored record can be handed out as it is. What only we write was validated then. */
  isCurrent(stored: unknown, validate = this.isShared): boolean {
    return attempt(() => this.versionOf(stored)) === this.version && (!validate || this.fits(withoutStamp(stored)));
  }

  /** What to store for a valid record. */
  toStored(record: unknown): unknown {
    const needsStamp = this.areStamped && isPlainObject(record) && !hasMarker(record, this.version.type);
    return needsStamp ? withStamp(record, this.version) : record;
  }

  /** The key to give to a write: none where it is in the record. */
  keyBeside(key: unknown): IDBValidKey | undefined {
    return this.layout.keyPath === null ? (key as IDBValidKey) : undefined;
  }

  facts(record: unknown): Facts {
    const { fields } = storageOf(this.version);
    return recordFacts(record, { space: this.layout.name, keys: this.layout, fields, target: () => undefined, isKey });
  }

  /** Throws if its key, or a field that must be one, is none. */
  assertKeys(record: unknown): void {
    const [failure] = this.facts(record).failures;
    if (failure) throw asError(failure);
  }

  /** Throws unless the record may be stored. */
  assertValid(held: Held): void {
    assertValid(held, this.version);
    const { type } = this.version;
    const version = hasMarker(held.value, type) ? readVersion(held, type) : this.version;
    if (version !== this.version) {
      const message = `The record is marked ${String(version)}, and the store holds ${this.version.label}. Upgrade it first.`;
      throw new SchemachainError("INVALID_INPUT", message, { pointer: type.model.versionAt[0] });
    }
    this.assertKeys(held.value);
  }

  /** Equal for two records that the store and its indexes list alike. */
  listing(record: unknown): string {
    const entries = this.layout.indexes.map((index) => [...indexKeys(record, index).keys()].sort());
    return JSON.stringify([keyText(this.keyOf(record)), entries]);
  }
}
