import type * as Sdk from "@aws-sdk/client-s3";
import { SchemachainError } from "../../engine/errors/error.js";
import { isNetworkFault } from "../network.js";
import { loadPeer } from "../peer.js";

export type PutInput = Omit<Sdk.PutObjectCommandInput, "Bucket" | "Expires"> & {
  /** The header as it stands, which need not be a date. */
  ExpiresString?: string;
};

export interface Listing {
  objects: { name: string; size: number }[];
  more: boolean;
}

export function loadSdk(): typeof Sdk {
  return loadPeer("@aws-sdk/client-s3", "S3") as typeof Sdk;
}

/** The requests that the store makes, by objects' full names. */
export class Bucket {
  private readonly sdk = loadSdk();

  constructor(
    private readonly client: Sdk.S3Client,
    readonly name: string,
  ) {}

  async list(prefix: string, limit: number, after?: string): Promise<Listing> {
    // Names are asked for percent-encoded, since XML cannot carry every character that they may hold.
    const input = { Bucket: this.name, Prefix: prefix, MaxKeys: Math.min(limit, 1000), EncodingType: "url" } as const;
    let page = await this.client.send(new this.sdk.ListObjectsV2Command({ ...input, StartAfter: after }));
    // A stretch of deleted versions gives pages with nothing in them.
    while (page.IsTruncated && !page.Contents?.length && page.NextContinuationToken) {
      const ContinuationToken = page.NextContinuationToken;
      page = await this.client.send(new this.sdk.ListObjectsV2Command({ ...input, ContinuationToken }));
    }
    const decode = (key: string): string => (page.EncodingType ? decodeURIComponent(key.replaceAll("+", " ")) : key);
    const objects = (page.Contents ?? []).map(({ Key = "", Size = 0 }) => ({ name: decode(Key), size: Size }));
    if (after !== undefined && objects.some(({ name }) => name === after)) {
      throw new SchemachainError("BAD_SOURCE", "The server ignores start-after in listings, so it cannot be paged.");
    }
    return { objects, more: page.IsTruncated === true };
  }

  get(Key: string, acceptedEncoding?: string): Promise<Sdk.GetObjectCommandOutput | undefined> {
    const command = new this.sdk.GetObjectCommand({ Bucket: this.name, Key });
    if (acceptedEncoding) {
      // After signing, since proxies rewrite this header.
      command.middlewareStack.add(
        (next) => (call) => {
          (call.request as { headers: Record<string, string> }).headers["accept-encoding"] = acceptedEncoding;
          return next(call);
        },
        { step: "deserialize" },
      );
    }
    return this.client.send(command).catch(absent);
  }

  /** With the object's checksum, where the server knows of such. */
  head(Key: string): Promise<Sdk.HeadObjectCommandOutput | undefined> {
    const ask = (ChecksumMode?: "ENABLED") =>
      this.client.send(new this.sdk.HeadObjectCommand({ Bucket: this.name, Key, ChecksumMode })).catch(absent);
    return ask("ENABLED").catch((error: unknown) => {
      if (!isUnsupported(error) && statusOf(error) !== 400) throw error;
      return ask();
    });
  }

  async ownership(): Promise<Sdk.ObjectOwnership | undefined> {
    const answer = await this.client.send(new this.sdk.GetBucketOwnershipControlsCommand({ Bucket: this.name }));
    return answer.OwnershipControls?.Rules?.[0]?.ObjectOwnership;
  }

  tags(Key: string): Promise<Sdk.GetObjectTaggingCommandOutput> {
    return this.client.send(new this.sdk.GetObjectTaggingCommand({ Bucket: this.name, Key }));
  }

  acl(Key: string): Promise<Sdk.GetObjectAclCommandOutput> {
    return this.client.send(new this.sdk.GetObjectAclCommand({ Bucket: this.name, Key }));
  }

  put({ ExpiresString, ...input }: PutInput): Promise<Sdk.PutObjectCommandOutput> {
    const command = new this.sdk.PutObjectCommand({ ...input, Bucket: this.name });
    if (ExpiresString !== undefined) {
      // The SDK sends only dates, and `0` is a common way to say that an object is not to be cached.
      command.middlewareStack.add(
        (next) => (call) => {
          (call.request as { headers: Record<string, string> }).headers.expires = ExpiresString;
          return next(call);
        },
        { step: "build" },
      );
    }
    return this.client.send(command);
  }

  async delete(Key: string, VersionId?: string): Promise<void> {
    await this.client.send(new this.sdk.DeleteObjectCommand({ Bucket: this.name, Key, VersionId }));
  }
}

function absent(error: unknown): undefined {
  if (statusOf(error) === 404 && (error as Error).name !== "NoSuchBucket") return undefined;
  throw error;
}

export function statusOf(error: unknown): number | undefined {
  return (error as Partial<Sdk.S3ServiceException> | undefined)?.$metadata?.httpStatusCode;
}

/** A condition did not hold, another conditional write was under way, or the object has gone. */
export function isConflict(error: unknown): boolean {
  const { name } = error as Error;
  return statusOf(error) === 412 || name === "ConditionalRequestConflict" || name === "NoSuchKey";
}

/**
 * The SDK repeats a put whose reply got lost, and the repeat then conflicts with the first. To call that a conflict
 * would say that nothing was written, so it is a fault like any other that leaves the outcome open.
 */
export function isDoubtfulConflict(error: unknown): boolean {
  return isConflict(error) && ((error as Partial<Sdk.S3ServiceException>).$metadata?.attempts ?? 1) > 1;
}

export function isUnsupported(error: unknown): boolean {
  return statusOf(error) === 501 || statusOf(error) === 405 || (error as Error).name === "NotImplemented";
}

export function isTransient(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  if (isNetworkFault(error) || isDoubtfulConflict(error)) return true;
  if (["TimeoutError", "RequestTimeout", "SlowDown"].includes(error.name)) return true;
  return [408, 429, 500, 502, 503, 504].includes(statusOf(error) ?? 0);
}
