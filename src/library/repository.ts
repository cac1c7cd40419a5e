import type { Chain, Conversion } from "../engine/chain/chain.js";
import { assertProduced, assertValid, type Held } from "../engine/chain/held.js";
import { supplyMarker } from "../engine/chain/marker.js";
import type { Direction, MaybePromise } from "../engine/chain/model.js";
import { writeResult } from "../engine/chain/write-result.js";
import { SchemachainError, placed } from "../engine/errors/error.js";
import { JsonDocument } from "../engine/json/document.js";
import { checkUpdate, type UpdateOptions } from "../engine/constraints/check-update.js";
import type { ConvertOptions, Repository, UpgradeResult, ValidateOptions, ValidationResult } from "./api.js";

type Options = ConvertOptions<string, string | number>;

/** The repository that applications hold, whether it came from a folder or a bundle. */
class ChainRepository {
  constructor(readonly chain: Chain) {}

  readonly upgrade = (document: unknown, options: Options = {}): unknown => this.#now(document, "upgrade", options);
  readonly downgrade = (document: unknown, options: Options): unknown => this.#now(document, "downgrade", options);
  readonly upgradeAsync = (document: unknown, options: Options = {}) => this.#soon(document, "upgrade", options);
  readonly downgradeAsync = (document: unknown, options: Options) => this.#soon(document, "downgrade", options);

  readonly tryUpgrade = (document: unknown, options: Options = {}): UpgradeResult<unknown> =>
    attempt(options, () => {
      const held = this.chain.hold(document);
      const from = this.chain.identify(held, options.type, options.from);
      const { value } = this.chain.convert(held, from, conversionOf("upgrade", options, true)) as Held;
      return { ok: true, document: value, from: from.label, to: this.chain.target(from.type, options.to).label };
    });

  readonly upgradeText = (json: string, options: Options = {}): string =>
    withKey(options, () => {
      const mark = json.startsWith("\ufeff") ? "\ufeff" : "";
      const document = new JsonDocument(json.slice(mark.length), this.chain.maxDepth);
      const held = this.chain.adopt(document);
      const from = this.chain.identify(held, options.type, options.from);
      const conversion = conversionOf("upgrade", options, true);
      const result = this.chain.convert(held, from, conversion) as Held;
      if (result === held) return json;
      const way = { about: options, route: () => this.chain.route(from, conversion) };
      return mark + (writeResult(document, result, this.chain.target(from.type, options.to), way) as string);
    });

  readonly validate = (document: unknown, options: ValidateOptions = {}): ValidationResult =>
    attempt(options, () => {
      const held = this.chain.hold(document);
      const type = this.chain.typeOf(held, options.type);
      if (options.producer) return { ok: true, type: type.name, version: assertProduced(held, type, options.producer) };
      const { as, from } = options;
      const version = as === undefined ? this.chain.identify(held, type.name, from) : type.version(as);
      if (from !== undefined) supplyMarker(held, version);
      assertValid(held, version);
      return { ok: true, type: type.name, version: version.label };
    });

  readonly supports = (document: unknown, options: Options = {}): string[] =>
    withKey(options, () => {
      const held = this.chain.hold(document);
      return this.chain
        .typeOf(held, options.type)
        .views.supported(held)
        .map(({ label }) => label);
    });

  readonly readAs = (document: unknown, version: string, options: Options = {}): unknown =>
    withKey(options, () => (this.#read(document, version, options, true) as Held).value);

  readonly readAsAsync = async (document: unknown, version: string, options: Options = {}): Promise<unknown> => {
    try {
      return (await this.#read(document, version, options, false)).value;
    } catch (error) {
      throw keyed(error, options);
    }
  };

  readonly checkUpdate = (update: unknown, options: UpdateOptions = {}): unknown =>
    withKey(options, () => checkUpdate(this.chain, update, options));

  #read(document: unknown, version: string, options: Options, sync: boolean): MaybePromise<Held> {
    const held = this.chain.hold(document);
    const type = this.chain.typeOf(held, options.type);
    return type.views.readAs(this.chain, held, type.version(version), { about: options, sync });
  }

  #now(document: unknown, direction: Direction, options: Options): unknown {
    try {
      return (this.#convert(this.chain.hold(document), direction, options, true) as Held).value;
    } catch (error) {
      throw keyed(error, options);
    }
  }

  async #soon(document: unknown, direction: Direction, options: Options): Promise<unknown> {
    try {
      return (await this.#convert(this.chain.hold(document), direction, options, false)).value;
    } catch (error) {
      throw keyed(error, options);
    }
  }

  #convert(held: Held, direction: Direction, options: Options, sync: boolean): MaybePromise<Held> {
    const from = this.chain.identify(held, options.type, options.from);
    return this.chain.convert(held, from, conversionOf(direction, options, sync));
  }
}

function conversionOf(direction: Direction, options: Options, sync: boolean): Conversion {
  return { direction, type: options.type, to: options.to, from: options.from, about: options, sync };
}

function keyed(error: unknown, { key }: { key?: string }): unknown {
  return key !== undefined && error instanceof SchemachainError ? placed(error, { key }) : error;
}

function withKey<T>(options: { key?: string }, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw keyed(error, options);
  }
}

function attempt<T>(options: ValidateOptions, work: () => T): T | Extract<ValidationResult, { ok: false }> {
  try {
    return work();
  } catch (thrown) {
    const error = keyed(thrown, options);
    if (!(error instanceof SchemachainError)) throw error;
    const { pointer = "", message } = error;
    return { ok: false, error, ...(options.all && { errors: error.errors ?? [{ pointer, message }] }) };
  }
}

export function createRepository<Types>(chain: Chain): Repository<Types> {
  return new ChainRepository(chain) as unknown as Repository<Types>;
}

/** The chain behind a repository, for the parts of schemachain that are handed one. */
export function chainOf(repository: object): Chain {
  const { chain } = repository as Partial<ChainRepository>;
  if (chain) return chain;
  throw new SchemachainError(
    "BAD_OPTION",
    "Expected a repository: await openRepository(), or a bundle's default export.",
  );
}
