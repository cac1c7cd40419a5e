import { randomUUID } from "node:crypto";
import { isConflict, isTransient, isUnsupported, statusOf, type Bucket, type PutInput } from "./bucket.js";

/** How a server wants the ETag in `If-Match`. */
export type EtagForm = "quoted" | "bare";

const STEM = ".schemachain-probe-";
const PROBE_NAME = /\.schemachain-probe-[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;
const WRONG_ETAG = "0".repeat(32);
const ATTEMPTS = 5;

export function isProbe(name: string): boolean {
  return PROBE_NAME.test(name);
}

export function spellEtag(etag: string, form: EtagForm): string {
  const bare = etag.replace(/^(W\/)?"|"$/g, "");
  return form === "quoted" ? `"${bare}"` : bare;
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
    if ((await this.tryPut({ IfNoneMatch: "*" })) !== "written") await this.put({});
  }

  async enforces(form: EtagForm): Promise<boolean> {
    if ((await this.tryPut({ IfMatch: spellEtag(WRONG_ETAG, form) })) !== "conflict") return false;
    return (await this.tryPut({ IfMatch: spellEtag(this.etag, form) })) === "written";
  }

  /** Another run may have taken this object for a leftover, or a reply may have been lost, which proves nothing. */
  async isUndisturbed(): Promise<boolean> {
    const etag = (await this.bucket.head(this.name))?.ETag;
    return etag !== undefined && spellEtag(etag, "bare") === spellEtag(this.etag, "bare");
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

  private async tryPut(condition: Partial<PutInput>): Promise<"written" | "conflict" | "unsupported"> {
    try {
      await this.put(condition);
      return "written";
    } catch (error) {
      if (isConflict(error)) return "conflict";
      if (isUnsupported(error) || (statusOf(error) === 400 && !isTransient(error))) return "unsupported";
      throw error;
    }
  }
}
