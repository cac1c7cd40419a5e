import type { Chain } from "../../engine/chain/chain.js";
import { assertValid, type Held } from "../../engine/chain/held.js";
import type { Version } from "../../engine/chain/lineage.js";
import { hasMarker, readVersion } from "../../engine/chain/marker.js";
import type { MaybePromise } from "../../engine/chain/model.js";
import { SchemachainError, placed, type Failure } from "../../engine/errors/error.js";
import { recordFacts, type Facts } from "../../engine/constraints/facts.js";
import { indexKeys, keyText, valueAtKeyPath } from "../../engine/constraints/keys.js";
import { storageOf, type StoreLayout } from "../../engine/constraints/layout.js";

export function asError({ code, message, ...place }: Failure): SchemachainError {
  return new SchemachainError(code, message, place);
}

/** The records of one store, at one version of the database. */
export class Records {
  /** The version that they are pinned to. */
  readonly version: Version;

  constructor(
    private readonly chain: Chain,
    readonly layout: StoreLayout,
  ) {
    this.version = chain.type(layout.type).version(layout.version);
  }

  /** A record as errors name it: `books[17]`. */
  nameOf(key: unknown): string {
    return `${this.layout.name}[${keyText(key) ?? "?"}]`;
  }

  keyOf(record: unknown): unknown {
    return this.layout.keyPath === null ? undefined : valueAtKeyPath(record, this.layout.keyPath);
  }

  /** The error, placed at the record with this key. */
  blame(error: unknown, key: unknown): unknown {
    return error instanceof SchemachainError ? placed(error, { key: this.nameOf(key) }) : error;
  }

  versionOf(record: unknown): Version {
    const { type } = this.version;
    return this.layout.marked || hasMarker(record, type)
      ? readVersion({ value: record, exact: [] }, type)
      : this.version;
  }

  /** Takes a record of this store to the pinned version of each of `later` in turn. */
  carry(record: unknown, later: readonly Records[]): MaybePromise<Held> {
    const held = this.chain.hold(record);
    return this.follow(held, this.versionOf(held.value), [this, ...later]);
  }

  facts(record: unknown): Facts {
    const { fields } = storageOf(this.version);
    return recordFacts(record, { space: this.layout.name, keys: this.layout, fields, target: () => undefined });
  }

  /** Throws unless the record may be stored. */
  assertValid(held: Held): void {
    assertValid(held, this.version);
    const version = this.versionOf(held.value);
    if (version !== this.version) {
      const message = `The record is marked ${String(version)}, and the store holds ${this.version.label}. Upgrade it first.`;
      throw new SchemachainError("INVALID_INPUT", message, { pointer: version.type.model.versionAt[0] });
    }
    const [failure] = this.facts(held.value).failures;
    if (failure) throw asError(failure);
  }

  /** Equal for two records that the store and its indexes list alike. */
  listing(record: unknown): string {
    const entries = this.layout.indexes.map((index) => [...indexKeys(record, index).keys()].sort());
    return JSON.stringify([keyText(this.keyOf(record)), entries]);
  }

  private follow(start: Held, version: Version, stops: readonly Records[]): MaybePromise<Held> {
    let [held, from, checked] = [start, version, false];
    for (const [index, { version: to }] of stops.entries()) {
      if (to.type === from.type && to !== from) {
        const direction = from.ancestors.has(to) ? "downgrade" : "upgrade";
        const unmarked = !hasMarker(held.value, from.type);
        const next = this.chain.convert(held, from, { direction, type: to.type.name, to: to.label, unmarked });
        if (next instanceof Promise) return next.then((result) => this.follow(result, to, stops.slice(index)));
        held = next;
      }
      checked = to.type === from.type && (checked || to !== from);
      from = to;
    }
    if (!checked) assertValid(held, from);
    return held;
  }
}
