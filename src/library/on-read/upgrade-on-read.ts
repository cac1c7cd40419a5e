import type { Chain } from "../../engine/chain/chain.js";
import { assertValid, type Held } from "../../engine/chain/held.js";
import { writeResult } from "../../engine/chain/write-result.js";
import { JsonDocument } from "../../engine/json/document.js";
import { SchemachainError, placed } from "../../engine/errors/error.js";
import { stringify } from "../../engine/json/value.js";
import { storeFailure } from "../../stores/retry.js";
import type { Store, Stored, Write } from "../../stores/store.js";
import { Writer } from "../../stores/writer.js";
import type { DocumentOf, Repository, TypeName, VersionName } from "../api.js";
import { chainOf } from "../repository.js";
import type { Documents, OnReadOptions } from "./api.js";
import { parseStored, type StoredDocument } from "./stored-document.js";

interface Upgraded {
  parsed: StoredDocument;
  value: unknown;
  changed: boolean;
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
  repository: Repository<Types>,
  store: Store,
  options: OnReadOptions<Type, To> = {},
): Documents<DocumentOf<Types, Type, To>> {
  const chain = chainOf(repository);
  // A misspelled type or version should stop the application at its start, not at its first request.
  if (options.type !== undefined) chain.target(chain.type(options.type), options.to);
  return new UpgradingStore(chain, store, options) as Documents<DocumentOf<Types, Type, To>>;
}

class UpgradingStore implements Documents<unknown> {
  private readonly writeBacks = new Map<string, Promise<void>>();

  constructor(
    private readonly chain: Chain,
    private readonly store: Store,
    private readonly options: OnReadOptions<string, string | undefined>,
  ) {}

  readonly get = (key: string): Promise<unknown> =>
    this.at(key, async () => {
      const expected = await this.store.read(key);
      if (!expected) return undefined;
      const { parsed, value, changed, text } = await this.upgraded(expected);
      if (changed && this.options.writeBack) await this.writeBack({ key, body: parsed.bodyOf(await text()), expected });
      return value;
    });

  readonly put = (key: string, document: unknown): Promise<void> =>
    this.at(key, async () => {
      const { value } = this.validated(document);
      await this.untilWritten(async () => {
        const expected = await this.store.read(key);
        // What the document shares with the old one keeps its spelling. A broken one can still be replaced.
        const old = expected && (await parseStored(expected.body, this.chain.maxDepth).catch(() => undefined));
        return this.write({ key, body: old?.bodyOf(old.json.write(value)) ?? stringify(value), expected });
      });
    });

  readonly update = (key: string, change: (document: unknown) => unknown): Promise<unknown> =>
    this.at(key, async () => {
      let result: unknown;
      await this.untilWritten(async () => {
        result = undefined;
        const expected = await this.store.read(key);
        if (!expected) return true;
        const { parsed, value, changed, text } = await this.upgraded(expected);
        const json = changed ? new JsonDocument(await text(), this.chain.maxDepth) : parsed.json;
        result = this.validated(await change(value)).value;
        return this.write({ key, body: parsed.bodyOf(json.write(result)), expected });
      });
      return result;
    });

  readonly settled = async (): Promise<void> => {
    while (this.writeBacks.size > 0) await Promise.all(this.writeBacks.values());
  };

  private async upgraded({ key, body }: Stored): Promise<Upgraded> {
    const { chain, options } = this;
    const parsed = await parseStored(body, chain.maxDepth);
    const held = chain.adopt(parsed.json);
    const from = chain.identify(held, options.type);
    const about = { key, settings: options.settings };
    const conversion = { direction: "upgrade", type: options.type, to: options.to, about } as const;
    const result = await chain.convert(held, from, conversion);
    const text = async () =>
      writeResult(parsed.json, result, chain.target(from.type, options.to), {
        about,
        route: () => chain.route(from, conversion),
      });
    return { parsed, value: result.value, changed: result !== held, text };
  }

  private validated(document: unknown): Held {
    const { chain, options } = this;
    const held = chain.hold(document);
    const version = chain.identify(held, options.type);
    const wanted = chain.target(version.type, options.to);
    if (version !== wanted) {
      const message = `The document is a ${String(version)}, and only a ${String(wanted)} may be stored. Upgrade it first.`;
      throw new SchemachainError("INVALID_INPUT", message, { pointer: version.type.model.versionAt[0] });
    }
    assertValid(held, version);
    return held;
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

  private async writeBack(write: Write): Promise<void> {
    const { key } = write;
    if (this.writeBacks.has(key)) return;
    const done = this.at(key, () => this.write(write))
      .catch((error: SchemachainError) => this.options.onWriteBackError?.(error))
      .catch(() => undefined)
      .then(() => void this.writeBacks.delete(key));
    this.writeBacks.set(key, done);
    let timer: ReturnType<typeof setTimeout> | undefined;
    await Promise.race([done, new Promise((resolve) => (timer = setTimeout(resolve, WRITE_BACK_WAIT_MS)))]);
    clearTimeout(timer);
  }

  private async at<T>(key: string, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      throw error instanceof SchemachainError ? placed(error, { key }) : error;
    }
  }
}
