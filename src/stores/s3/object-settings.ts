import { createHash } from "node:crypto";
import type { ChecksumAlgorithm, Grant, HeadObjectCommandOutput, Permission } from "@aws-sdk/client-s3";
import { SchemachainError } from "../../engine/errors/error.js";
import { once } from "../once.js";
import type { Body } from "../store.js";
import type { Bucket, PutInput } from "./bucket.js";
import { isUnsupported, statusOf } from "./faults.js";
import { aclUseOf } from "./ownership.js";

type Settings = Partial<PutInput>;

const KEPT = [
  "CacheControl",
  "ContentDisposition",
  "ContentEncoding",
  "ContentLanguage",
  "ContentType",
  "ExpiresString",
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
  private readonly aclUse = once(() => aclUseOf(this.bucket, this.prefix));

  constructor(
    private readonly bucket: Bucket,
    private readonly prefix: string,
    private readonly allowsAclLoss: boolean,
  ) {}

  async of(name: string, head: HeadObjectCommandOutput): Promise<Settings> {
    if (head.MissingMeta) throw unkept("has metadata that HTTP headers cannot carry");
    const settings: Settings = Object.fromEntries(KEPT.map((field) => [field, head[field]]));
    // A put refuses a retention date that has passed.
    if (head.ObjectLockRetainUntilDate && head.ObjectLockRetainUntilDate <= new Date()) {
      settings.ObjectLockMode = settings.ObjectLockRetainUntilDate = undefined;
    }
    const [tags, grants] = await Promise.all([this.tags(name), this.grants(name)]);
    return { ...settings, ChecksumAlgorithm: checksumAlgorithmOf(head), ...tags, ...grants };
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
      if (statusOf(error) === 403) return this.withoutGrants(error);
      if (!isUnsupported(error)) throw error;
      this.hasAcls = false;
      return {};
    }
  }

  /** Most buckets have ACLs turned off, and their users no right to ask for one. */
  private async withoutGrants(cause: unknown): Promise<Settings> {
    const use = this.allowsAclLoss ? "off" : await this.aclUse();
    if (use === "off") return {};
    const bucket = use === "on" ? "the bucket uses ACLs" : "it cannot be told whether the bucket uses ACLs";
    const rights = `s3:GetObjectAcl${use === "on" ? "" : " (or s3:GetBucketOwnershipControls, if ACLs are off)"}`;
    const message =
      `The object's ACL may not be read, and ${bucket}. A write could make a public object private, so the object ` +
      `is unchanged. Allow ${rights}, or pass --allow-acl-loss to give it the default ACL.`;
    throw new SchemachainError("STORE_FAILED", message, { cause });
  }
}

function checksumAlgorithmOf(head: HeadObjectCommandOutput): ChecksumAlgorithm | undefined {
  const field = Object.entries(head).find(([name, value]) => value && /^Checksum[A-Z\d]+$/.test(name))?.[0];
  return field?.slice("Checksum".length) as ChecksumAlgorithm | undefined;
}

/** What makes a request carry a checksum of its body. */
export function checksumOf(
  body: Body,
  algorithm: ChecksumAlgorithm | undefined,
): Pick<PutInput, "ChecksumAlgorithm" | "ChecksumSHA512"> {
  // The SDK can send this one, but not work it out.
  return algorithm === "SHA512"
    ? { ChecksumAlgorithm: undefined, ChecksumSHA512: createHash("sha512").update(body).digest("base64") }
    : { ChecksumAlgorithm: algorithm };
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
