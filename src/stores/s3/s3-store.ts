import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import { globTest, type Test } from "../globs.js";
import type { LargeValues } from "../large-values.js";
import type { Located, Location } from "../location.js";
import { once } from "../once.js";
import type { ListOptions, Page, StoreAddress, Stored, Write, WriteResult } from "../store.js";
import type { Bucket, PutInput } from "./bucket.js";
import { isSureConflict, isTransient, statusOf } from "./faults.js";
import { download } from "./download.js";
import { sameEtag, spellEtag, type EtagForm } from "./etag.js";
import { LargeObjects } from "./large-objects.js";
import { Limiter } from "./limiter.js";
import { ObjectSettings, checksumOf } from "./object-settings.js";
import { isProbe, probeConditionalWrites } from "./probe.js";

interface Settings {
  prefix?: string;
  /** The prefix is the whole name of the one object that is meant. */
  single?: boolean;
  /** Only the names that fit this are meant. They all start with the prefix. */
  glob?: string;
  endpoint?: string;
  allowUnconditionalWrites?: boolean;
  allowAclLoss?: boolean;
  concurrency?: number;
  close?: () => void;
}

/** A journal may stand in the bucket that its run changes. */
const IN_JOURNAL =
  /(?:^|\/)runs\/\d{8}-\d{6}-[\da-f]{6}\/(?:(?:run|checkpoint)\.json$|(?:owners|uploads|files|[^/]+\.log)\/)/;

/** S3 can count only by listing, which is not worth doing twice for a large bucket. */
const COUNTED_PAGES = 10;

export class S3Store implements Located {
  readonly id: string;
  readonly address: StoreAddress;
  readonly holdsFiles = true;
  readonly isTransient = isTransient;
  readonly largeValues: LargeValues;
  private readonly prefix: string;
  /** What an object's name has before its key. */
  private readonly folder: string;
  private readonly fits: Test;
  private readonly limiter: Limiter;
  private readonly objectSettings: ObjectSettings;
  private readonly etagForm = once(() => this.probe());

  constructor(
    private readonly bucket: Bucket,
    private readonly settings: Settings,
  ) {
    const { prefix = "", glob, allowUnconditionalWrites, allowAclLoss = false, concurrency = 32 } = settings;
    const endpoint = settings.endpoint && plainEndpoint(settings.endpoint);
    const source = `s3://${bucket.name}/${glob ?? prefix}`;
    this.id = endpoint ? `${source} at ${endpoint}` : source;
    this.address = {
      source,
      ...(endpoint && { endpoint }),
      ...(allowUnconditionalWrites && { allowUnconditionalWrites }),
      ...(allowAclLoss && { allowAclLoss }),
    };
    this.prefix = prefix;
    this.folder = prefix.slice(0, prefix.lastIndexOf("/") + 1);
    this.fits = glob === undefined ? () => true : globTest(glob);
    this.limiter = new Limiter(Math.max(1, concurrency));
    this.objectSettings = new ObjectSettings(bucket, prefix, allowAclLoss);
    const { folder, objectSettings, etagForm } = this;
    this.largeValues = new LargeObjects({ bucket, prefix, folder, objectSettings, etagForm });
  }

  locate(): Promise<Location> {
    return Promise.resolve({ name: `s3://${this.bucket.name} ${this.address.endpoint ?? ""}`, prefix: this.folder });
  }

  async prepare({ write }: { write: boolean }): Promise<void> {
    if (write) await this.etagForm();
  }

  async list({ after, until, limit }: ListOptions): Promise<Page> {
    const start = after === undefined ? undefined : this.folder + after;
    const { objects, more } = await this.bucket.list(this.prefix, limit, start);
    const end = this.settings.single ? this.prefix : until === undefined ? undefined : this.folder + until;
    if (until !== undefined && objects.some(({ name }, at) => compare(name, objects[at - 1]?.name ?? start ?? "") < 0))
      throw new SchemachainError(
        "BAD_SOURCE",
        `${this.id} lists out of order, so it has no ranges. Leave out --queue.`,
      );
    const inRange = objects.filter(({ name }) => end === undefined || compare(name, end) <= 0);
    const entries = inRange
      .filter(
        ({ name, size }) =>
          this.fits(name) && !isProbe(name) && !IN_JOURNAL.test(name) && !(name.endsWith("/") && size === 0),
      )
      .map(({ name, size }) => ({ key: name.slice(this.folder.length), size }));
    const last = inRange.at(-1);
    const goesOn = last && more && inRange.length === objects.length;
    return goesOn ? { entries, next: last.name.slice(this.folder.length) } : { entries };
  }

  read(key: string): Promise<Stored | undefined> {
    return this.limiter.run(async () => {
      const object = await download(this.bucket, this.folder + key);
      return object && { key, body: object.body, revision: object.etag };
    });
  }

  async write(writes: readonly Write[]): Promise<WriteResult[]> {
    const form = await this.etagForm();
    const failed = (error: unknown): WriteResult => (isSureConflict(error) ? "conflict" : (error as Error));
    return Promise.all(writes.map((write) => this.limiter.run(() => this.put(write, form)).catch(failed)));
  }

  async count(): Promise<number | undefined> {
    let [count, after]: [number, string?] = [0];
    for (let page = 0; page < COUNTED_PAGES; page++) {
      const { entries, next } = await this.list({ after, limit: 1000 });
      count += entries.length;
      if (next === undefined) return count;
      after = next;
    }
    return undefined;
  }

  close(): Promise<void> {
    this.settings.close?.();
    return Promise.resolve();
  }

  /** Settings are fetched just before the put, since a change to them leaves the ETag as it was. */
  private async put({ key, body, expected }: Write, form: EtagForm | undefined): Promise<WriteResult> {
    const name = this.folder + key;
    const head = await this.bucket.head(name);
    let input: Partial<PutInput>;
    if (expected) {
      const etag = String(expected.revision);
      if (!head || !sameEtag(head.ETag, etag)) return "conflict";
      const settings = await this.objectSettings.of(name, head);
      input = { ...settings, ...checksumOf(body, settings.ChecksumAlgorithm), IfMatch: form && spellEtag(etag, form) };
    } else {
      if (head) return "conflict";
      input = { ContentType: "application/json", IfNoneMatch: form && "*" };
    }
    await this.bucket.put({ ...input, Key: name, Body: body });
    return "written";
  }

  private async probe(): Promise<EtagForm | undefined> {
    const { allowUnconditionalWrites } = this.settings;
    const wayOut = "stop every other writer and pass --allow-unconditional-writes";
    let form: EtagForm | undefined;
    try {
      form = await probeConditionalWrites(this.bucket, this.prefix);
    } catch (cause) {
      if (statusOf(cause) !== 403) throw cause;
      if (allowUnconditionalWrites) return undefined;
      const problem = `Cannot put a test object in ${this.id} to try conditional writes: ${messageOf(cause)}`;
      throw new SchemachainError("READ_ONLY", `${problem}. Allow s3:PutObject there, or ${wayOut}.`, { cause });
    }
    if (form || allowUnconditionalWrites) return form;
    const problem = `The server of ${this.id} does not enforce If-Match, so a write could overwrite a concurrent edit.`;
    throw new SchemachainError("BAD_SOURCE", `${problem} Nothing was changed. To go on, ${wayOut}.`);
  }
}

/** S3 orders names by their UTF-8, which JavaScript's comparison of strings does not. */
function compare(one: string, other: string): number {
  return Buffer.from(one).compare(Buffer.from(other));
}

/** An endpoint as journals may hold it. */
export function plainEndpoint(endpoint: string): string {
  const url = URL.canParse(endpoint) ? new URL(endpoint) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password && !url.search) {
    return url.href.replace(/\/$/, "");
  }
  throw new SchemachainError(
    "BAD_OPTION",
    "The endpoint must be a URL such as http://localhost:9000, with no credentials or query. " +
      "Give those in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.",
  );
}
