import type { Grant, HeadObjectCommandOutput, Permission } from "@aws-sdk/client-s3";
import { SchemachainError } from "../../engine/errors/error.js";
import { isUnsupported, statusOf, type Bucket, type PutInput } from "./bucket.js";

type Settings = Partial<PutInput>;

const KEPT = [
  "CacheControl",
  "ContentDisposition",
  "ContentEncoding",
  "ContentLanguage",
  "ContentType",
  "Expires",
  "Metadata",
  "StorageClass",
  "ServerSideEncryption",
  "SSEKMSKeyId",
  "BucketKeyEnabled",
  "WebsiteRedirectLocation",
  "ObjectLockMode",
  "ObjectLockRetainUntilDate",
  "ObjectLockLegalHoldStatus",
] as const satisfies (keyof HeadObjectCommandOutput & keyof PutInput)[];

/** A put replaces an object whole, so all that was set on the old one has to be sent again. */
export class ObjectSettings {
  private hasTags = true;
  private hasAcls = true;

  constructor(private readonly bucket: Bucket) {}

  async of(name: string, head: HeadObjectCommandOutput): Promise<Settings> {
    if (head.MissingMeta) throw unkept("has metadata that HTTP headers cannot carry");
    const settings: Settings = Object.fromEntries(KEPT.map((field) => [field, head[field]]));
    // A put refuses a retention date that has passed.
    if (head.ObjectLockRetainUntilDate && head.ObjectLockRetainUntilDate <= new Date()) {
      settings.ObjectLockMode = settings.ObjectLockRetainUntilDate = undefined;
    }
    const [tags, grants] = await Promise.all([this.tags(name), this.grants(name)]);
    return { ...settings, ...tags, ...grants };
  }

  /** Asked for even where the object's headers count no tags: S3 omits the count for a user who may not read them. */
  private async tags(name: string): Promise<Settings> {
    if (!this.hasTags) return {};
    try {
      const { TagSet = [] } = await this.bucket.tags(name);
      const pairs = TagSet.map(({ Key = "", Value = "" }) => `${encodeURIComponent(Key)}=${encodeURIComponent(Value)}`);
      return pairs.length > 0 ? { Tagging: pairs.join("&") } : {};
    } catch (error) {
      if (statusOf(error) === 403) throw unkept("may have tags, and s3:GetObjectTagging is not allowed", error);
      if (!isUnsupported(error)) throw error;
      this.hasTags = false;
      return {};
    }
  }

  private async grants(name: string): Promise<Settings> {
    if (!this.hasAcls) return {};
    try {
      const { Owner, Grants = [] } = await this.bucket.acl(name);
      if (Grants.every(({ Grantee }) => Grantee?.ID === Owner?.ID && !Grantee?.URI)) return {};
      return {
        GrantFullControl: grantees(Grants, "FULL_CONTROL"),
        GrantRead: grantees(Grants, "READ"),
        GrantReadACP: grantees(Grants, "READ_ACP"),
        GrantWriteACP: grantees(Grants, "WRITE_ACP"),
      };
    } catch (error) {
      // Most buckets have ACLs turned off, and their users no right to ask.
      if (statusOf(error) === 403) return {};
      if (!isUnsupported(error)) throw error;
      this.hasAcls = false;
      return {};
    }
  }
}

function grantees(grants: Grant[], permission: Permission): string | undefined {
  const named = grants
    .filter(({ Permission }) => Permission === permission)
    .map(({ Grantee }) => (Grantee?.URI ? `uri="${Grantee.URI}"` : `id="${Grantee?.ID}"`));
  return named.join(", ") || undefined;
}

function unkept(problem: string, cause?: unknown): SchemachainError {
  const message = `The object ${problem}. A write would lose that, so the object is unchanged.`;
  return new SchemachainError("STORE_FAILED", message, { cause });
}
