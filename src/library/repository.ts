import { Chain, type Conversion } from "../engine/chain/chain.js";
import { assertProduced, assertValid, release, type Held } from "../engine/chain/held.js";
import { supplyMarker } from "../engine/chain/marker.js";
import type { Direction, MaybePromise } from "../engine/chain/model.js";
import { writeResult } from "../engine/chain/write-result.js";
import { SchemachainError, placed } from "../engine/errors/error.js";
import { Copier } from "../engine/json/copy.js";
import { JsonDocument } from "../engine/json/document.js";
import { decodeAs } from "../engine/json/encoding.js";
import { checkUpdate, type UpdateOptions } from "../engine/constraints/check-update.js";
import type { ConvertOptions, Repository, UpgradeResult, ValidateOptions, ValidationResult } from "./api.js";
import { standardSchema } from "./standard-schema.js";

type Options = ConvertOptions<string, string | number>;

/** The repository that applications hold, whether it came from a folder or a bundle. */
class ChainRepository {
  #keeping: Chain | undefined;

  constructor(readonly chain: Chain) {}

  readonly upgrade = (document: unknown, options: Options = {}): unknown => this.#now(document, "upgrade", options);
  readonly downgrade = (document: unknown, options: Options): unknown => this.#now(document, "downgrade", options);
  readonly upgradeAsync = (document: unknown, options: Options = {}) =>
    later(options, () => this.#convert(document, "upgrade", options, false));
  readonly downgradeAsync = (document: unknown, options: Options) =>
    later(options, () => this.#convert(document, "downgrade", options, false));

  readonly tryUpgrade = (document: unknown, options: Options = {}): UpgradeResult<unknown> =>
    attempt(options, () => {
      const chain = this.#chainFor(options);
      const held = chain.hold(document);
      const from = chain.identify(held, options.type, options.from);
      const result = chain.convert(held, from, conversionOf("upgrade", options, true)) as Held;
      return { ok: true, document: release(result), from: from.label, to: chain.target(from.type, options.to).label };
    });

  readonly upgradeText = (given: string | Uint8Array | ArrayBuffer, options: Options = {}): string =>
    withKey(options, () => {
      const { chain } = this;
      const json = textOf(given);
      const mark = json.startsWith("\ufeff") ? "\ufeff" : "";
      const document = new JsonDocument(json.slice(mark.length), chain.maxDepth);
      const held = chain.adopt(document);
      const from = chain.identify(held, options.type, options.from);
      const conversion = conversionOf("upgrade", options, true);
      const result = chain.convert(held, from, conversion) as Held;
      if (result === held) return json;
      const way = { about: options, route: () => chain.route(from, conversion) };
      return mark + (writeResult(document, result, chain.target(from.type, options.to), way) as string);
    });

  readonly validate = (document: unknown, options: ValidateOptions = {}): ValidationResult =>
    attempt(options, () => {
      const chain = this.#chainFor(options);
      const held = chain.hold(document);
      const type = chain.typeOf(held, options.type);
      if (options.producer) return { ok: true, type: type.name, version: assertProduced(held, type, options.producer) };
      const { as, from } = options;
      const version = as === undefined ? chain.identify(held, type.name, from) : type.version(as);
      if (from !== undefined) supplyMarker(held, version);
      assertValid(held, version);
      return { ok: true, type: type.name, version: version.label };
    });

  readonly schema = (type: string, options: Options = {}) => standardSchema(this.#chainFor(options), type, options);

  readonly supports = (document: unknown, options: Options = {}): string[] =>
    withKey(options, () => {
      const chain = this.#chainFor(options);
      const held = chain.hold(document);
      return chain
        .typeOf(held, options.type)
        .views.supported(held)
        .map(({ label }) => label);
    });

  readonly readAs = (document: unknown, version: string, options: Options = {}): unknown =>
    withKey(options, () => release(this.#read(document, version, options, true) as Held));

  readonly readAsAsync = (document: unknown, version: string, options: Options = {}): Promise<unknown> =>
    later(options, () => this.#read(document, version, options, false));

  readonly checkUpdate = (update: unknown, options: UpdateOptions = {}): unknown =>
    withKey(options, () => release(checkUpdate(this.#chainFor(options), update, options)));

  #chainFor({ keepObjects }: { keepObjects?: boolean }): Chain {
    if (!keepObjects) return this.chain;
    const { model, maxDepth } = this.chain;
    return (this.#keeping ??= new Chain(model, { maxDepth, copier: new Copier(maxDepth, false, true) }));
  }

  #read(document: unknown, version: string, options: Options, sync: boolean): MaybePromise<Held> {
    const chain = this.#chainFor(options);
    const held = chain.hold(document);
    const type = chain.typeOf(held, options.type);
    return type.views.readAs(chain, held, type.version(version), { about: options, sync });
  }

  #now(document: unknown, direction: Direction, options: Options): unknown {
    try {
      return release(this.#convert(document, direction, options, true) as Held);
    } catch (error) {
      throw keyed(error, options);
    }
  }

  #convert(document: unknown, direction: Direction, options: Options, sync: boolean): MaybePromise<Held> {
    const chain = this.#chainFor(options);
    const held = chain.hold(document);
    const from = chain.identify(held, options.type, options.from);
    return chain.convert(held, from, conversionOf(direction, options, sync));
  }
}

function textOf(given: string | Uint8Array | ArrayBuffer): string {
  if (typeof given === "string") return given;
  // `instanceof` fails for bytes from another realm, as under Jest.
  if (given?.byteLength === undefined)
    throw new SchemachainError("BAD_JSON", "Expected text or bytes. For a parsed document, use upgrade().");
  return decodeAs(new Uint8Array(given), "utf-8");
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

async function later(options: Options, work: () => MaybePromise<Held>): Promise<unknown> {
  try {
    return release(await work());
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
