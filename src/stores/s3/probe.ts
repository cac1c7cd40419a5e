import { randomUUID } from "node:crypto";
import type { Bucket, PutInput } from "./bucket.js";
import { isConflict, isTransient, isUnsupported, statusOf } from "./faults.js";
import { sameEtag, spellEtag, type EtagForm } from "./etag.js";
import { Upload } from "./upload.js";

const STEM = ".schemachain-probe-";
const PROBE_NAME = /\.schemachain-probe-[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;
const WRONG_ETAG = "0".repeat(32);
const ATTEMPTS = 5;

export function isProbe(name: string): boolean {
  return PROBE_NAME.test(name);
}

/**
 * Finds the form in which the server refuses a wrong ETag and accepts the right one; undefined if there is none. It
 * writes only to an object of its own, and removes that along with any that a killed run left behind.
 */
export async function probeConditionalWrites(bucket: Bucket, prefix: string): Promise<EtagForm | undefined> {
  const { objects } = await bucket.list(prefix + STEM, 100);
  await Promise.allSettled(objects.filter(({ name }) => isProbe(name)).map(({ name }) => bucket.delete(name)));
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const probe = new Probe(bucket, prefix + STEM + randomUUID());
    try {
      await probe.create();
      if (await probe.enforces("quoted")) return "quoted";
      if (!(await probe.isUndisturbed())) continue;
      if (await probe.enforces("bare")) return "bare";
      if (await probe.isUndisturbed()) break;
    } finally {
      await probe.remove();
    }
  }
  return undefined;
}

/** Whether the server holds the end of a multipart upload to `If-Match`, as it does a put, and the user may make one. */
export async function probeConditionalUploads(bucket: Bucket, prefix: string, form: EtagForm): Promise<boolean> {
  const probe = new Probe(bucket, prefix + STEM + randomUUID());
  try {
    await probe.create();
    return await probe.enforces(form, "upload");
  } finally {
    await probe.remove();
  }
}

/** A bucket with ACLs turned off says so to a put that has one. This one gives nobody but the bucket's owner a right. */
export async function refusesAcls(bucket: Bucket, prefix: string): Promise<boolean> {
  const Key = prefix + STEM + randomUUID();
  try {
    const { VersionId } = await bucket.put({ Key, Body: "{}", ACL: "bucket-owner-read" });
    await bucket.delete(Key, VersionId).catch(() => bucket.delete(Key));
    return false;
  } catch (error) {
    if (isTransient(error)) throw error;
    return (error as Error).name === "AccessControlListNotSupported";
  }
}

class Probe {
  private etag = "";
  private readonly versions: string[] = [];

  constructor(
    private readonly bucket: Bucket,
    private readonly name: string,
  ) {}

  /** Some bucket policies allow only conditional puts, and some servers know none. */
  async create(): Promise<void> {
    if ((await this.outcomeOf(this.put({ IfNoneMatch: "*" }))) !== "written") await this.put({});
  }

  async enforces(form: EtagForm, way: "put" | "upload" = "put"): Promise<boolean> {
    const write = (etag: string) => this.outcomeOf(this[way]({ IfMatch: spellEtag(etag, form) }), way === "upload");
    return (await write(WRONG_ETAG)) === "conflict" && (await write(this.etag)) === "written";
  }

  /** Another run may have taken this object for a leftover, or a reply may have been lost, which proves nothing. */
  async isUndisturbed(): Promise<boolean> {
    return sameEtag((await this.bucket.head(this.name))?.ETag, this.etag);
  }

  /** A user who may not delete can still upgrade: listings leave probes out. */
  async remove(): Promise<void> {
    const removals = await Promise.allSettled(this.versions.map((version) => this.bucket.delete(this.name, version)));
    const done = removals.length > 0 && removals.every(({ status }) => status === "fulfilled");
    if (!done) await Promise.allSettled([this.bucket.delete(this.name)]);
  }

  private async put(condition: Partial<PutInput>): Promise<void> {
    const { ETag = "", VersionId } = await this.bucket.put({ Key: this.name, Body: "{}", ...condition });
    this.etag = ETag;
    if (VersionId) this.versions.push(VersionId);
  }

  private async upload({ IfMatch }: Partial<PutInput>): Promise<void> {
    const upload = new Upload(this.bucket, this.name, 0, () => Promise.resolve({}));
    await upload.write(Buffer.from("{}"));
    const version = await upload.complete(IfMatch).finally(() => upload.abort());
    if (version) this.versions.push(version);
  }

  private async outcomeOf(write: Promise<void>, mayBeDenied = false): Promise<"written" | "conflict" | "unsupported"> {
    try {
      await write;
      return "written";
    } catch (error) {
      if (isConflict(error)) return "conflict";
      if (mayBeDenied && statusOf(error) === 403) return "unsupported";
      if (isUnsupported(error) || (statusOf(error) === 400 && !isTransient(error))) return "unsupported";
      throw error;
    }
  }
}
