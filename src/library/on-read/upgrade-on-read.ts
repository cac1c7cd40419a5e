import type { Chain } from "../../engine/chain/chain.js";
import type { Version } from "../../engine/chain/lineage.js";
import { hasMarker, supplyMarker } from "../../engine/chain/marker.js";
import { writeResult } from "../../engine/chain/write-result.js";
import { JsonDocument } from "../../engine/json/document.js";
import { SchemachainError, placed } from "../../engine/errors/error.js";
import { stringify } from "../../engine/json/value.js";
import { storeFailure } from "../../stores/store-failure.js";
import { joinKey } from "../../stores/sql/row-keys.js";
import type { Stored, Write } from "../../stores/store.js";
import { Writer } from "../../stores/writer.js";
import type { DocumentOf, Repository, TypeName, VersionName } from "../api.js";
import { chainOf } from "../repository.js";
import { VersionCell } from "../version-column.js";
import type { Bundled, Documents, Key, KeyedStore, OnReadOptions } from "./api.js";
import { parseStored, type StoredDocument } from "./stored-document.js";

interface Upgraded {
  parsed: StoredDocument;
  value: unknown;
  changed: boolean;
  /** What must be written to its version column. */
  version: () => Write["version"];
  text: () => Promise<string>;
}

/** How long a read waits for its write-back, which then goes on without it. */
const WRITE_BACK_WAIT_MS = 250;
const ATTEMPTS = 20;

/** Wraps a store, so that an application sees one version while the store holds many. */
export function upgradeOnRead<
  Types,
  Type extends TypeName<Types>,
  To extends VersionName<Types, Type> | undefined = undefined,
>(
  repository: Repository<Types> | Bundled<Types>,
  store: KeyedStore,
  options: OnReadOptions<Type, To> = {},
): Documents<DocumentOf<Types, Type, To>> {
  const chain = chainOf(repository);
  // A misspelled type or version should stop the application at its start, not at its first request.
  if (options.type !== undefined) chain.target(chain.type(options.type), options.to);
  // A bundle carries its own chain, and that of the first release cannot be told a version.
  if (store.versionKind && chain.identify.length < 3) {
    const message = 'This bundle is from a release that knows no version columns. Run "schemachain bundle" again.';
    throw new SchemachainError("BAD_REPOSITORY", message);
  }
  return new UpgradingStore(repository as Repository, chain, store, options) as Documents<DocumentOf<Types, Type, To>>;
}

class UpgradingStore implements Documents<unknown> {
  private readonly writeBacks = new Map<string, Promise<void>>();

  constructor(
    private readonly repository: Pick<Repository, "validate">,
    private readonly chain: Chain,
    private readonly store: KeyedStore,
    private readonly options: OnReadOptions<string, string | undefined>,
  ) {}

  readonly get = (given: Key): Promise<unknown> =>
    this.at(given, async (key) => {
      const expected = await this.store.read(key);
      if (!expected) return undefined;
      const { parsed, value, changed, version, text } = await this.upgraded(expected);
      if (this.options.writeBack && (changed || expected.version === null)) {
        const body = changed ? await parsed.bodyOf(await text()) : expected.body;
        await this.writeBack(key, () => ({ key, body, version: version(), expected }));
      }
      return value;
    });

  readonly put = (given: Key, document: unknown): Promise<void> =>
    this.at(given, async (key) => {
      const { value, version } = this.validated(document);
      await this.untilWritten(async () => {
        const expected = await this.store.read(key);
        // What the document shares with the old one keeps its spelling. A broken one can still be replaced.
        const old = expected && (await parseStored(expected.body, this.chain.maxDepth).catch(() => undefined));
        const body = old ? await old.bodyOf(old.json.write(value)) : stringify(value);
        return this.write({ key, body, version: this.cellOf(expected)?.after(undefined, version), expected });
      });
    });

  readonly update = (given: Key, change: (document: unknown) => unknown): Promise<unknown> =>
    this.at(given, async (key) => {
      let result: unknown;
      await this.untilWritten(async () => {
        result = undefined;
        const expected = await this.store.read(key);
        if (!expected) return true;
        const { parsed, value, changed, text } = await this.upgraded(expected);
        const json = changed ? new JsonDocument(await text(), this.chain.maxDepth) : parsed.json;
        const next = this.validated(await change(value));
        result = next.value;
        const version = this.cellOf(expected)?.after(undefined, next.version);
        return this.write({ key, body: await parsed.bodyOf(json.write(result)), version, expected });
      });
      return result;
    });

  readonly settled = async (): Promise<void> => {
    while (this.writeBacks.size > 0) await Promise.all(this.writeBacks.values());
  };

  private async upgraded(stored: Stored): Promise<Upgraded> {
    const { key, body } = stored;
    const { chain, options } = this;
    const parsed = await parseStored(body, chain.maxDepth);
    const held = chain.adopt(parsed.json);
    const cell = this.cellOf(stored);
    const given = cell?.read(chain, held, options.type);
    const from = chain.identify(held, options.type, given);
    const about = { key, settings: options.settings };
    const conversion = { direction: "upgrade", type: options.type, to: options.to, from: given, about } as const;
    const result = await chain.convert(held, from, conversion);
    const version = () => cell?.after(from, chain.target(from.type, options.to));
    const text = async () =>
      writeResult(parsed.json, result, chain.target(from.type, options.to), {
        about,
        // A bundle has no second instance of a step, which could be given made-up numbers.
        route: () => ("format" in chain.model ? undefined : chain.route(from, conversion)),
      });
    return { parsed, value: result.value, changed: result !== held, version, text };
  }

  private cellOf(stored: Stored | undefined): VersionCell | undefined {
    const kind = this.store.versionKind;
    return kind && new VersionCell(stored?.version ?? null, kind);
  }

  private validated(document: unknown): { value: unknown; version: Version } {
    const { chain, options } = this;
    const held = chain.hold(document);
    const type = chain.typeOf(held, options.type);
    const isOutside = this.store.versionKind !== undefined && !hasMarker(held.value, type);
    const version = isOutside ? chain.target(type, options.to) : chain.identify(held, options.type);
    if (isOutside) supplyMarker(held, version);
    const wanted = chain.target(version.type, options.to);
    if (version !== wanted) {
      const message = `The document is a ${String(version)}, and only a ${String(wanted)} may be stored. Upgrade it first.`;
      throw new SchemachainError("INVALID_INPUT", message, { pointer: version.type.model.versionAt[0] });
    }
    // A bundle's validators learn of exact numbers only from its own copy of the engine.
    const verdict = this.repository.validate(held.value, { type: type.name, as: version.label });
    if (!verdict.ok) throw verdict.error;
    return { value: held.value, version };
  }

  /** False where the value was no longer the expected one. */
  private async write(write: Write): Promise<boolean> {
    const [result] = await new Writer(this.store, { retries: false }).values([write]);
    if (typeof result === "string") return result === "written";
    throw storeFailure(`${this.store.id} cannot be written`, result);
  }

  /** A write that fails is not repeated: it may have gone through, and a change would then be made twice. */
  private async untilWritten(attempt: () => Promise<boolean>): Promise<void> {
    for (let count = 0; count < ATTEMPTS; count++) {
      if (await attempt()) return;
      await new Promise((resolve) => setTimeout(resolve, Math.random() * Math.min(2 ** count, 200)));
    }
    throw new SchemachainError("CONFLICT", "Others keep changing the document, so nothing was stored. Try again.");
  }

  private async writeBack(key: string, writeOf: () => Write): Promise<void> {
    if (this.writeBacks.has(key)) return;
    const done = this.at(key, () => this.write(writeOf()))
      .catch((error: SchemachainError) => this.options.onWriteBackError?.(error))
      .catch(() => undefined)
      .then(() => void this.writeBacks.delete(key));
    this.writeBacks.set(key, done);
    let timer: ReturnType<typeof setTimeout> | undefined;
    await Promise.race([done, new Promise((resolve) => (timer = setTimeout(resolve, WRITE_BACK_WAIT_MS)))]);
    clearTimeout(timer);
  }

  private async at<T>(given: Key, work: (key: string) => Promise<T>): Promise<T> {
    const key = typeof given === "object" ? joinKey(given) : given;
    try {
      return await work(key);
    } catch (error) {
      throw error instanceof SchemachainError ? placed(error, { key }) : error;
    }
  }
}
