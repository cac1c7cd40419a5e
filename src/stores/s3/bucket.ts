import type * as Sdk from "@aws-sdk/client-s3";
import { SchemachainError } from "../../engine/errors/error.js";
import { loadPeer } from "../peer.js";
import { isUnsupported, statusOf } from "./faults.js";
import { receivingWhole } from "./stalls.js";

export type PutInput = Omit<Sdk.PutObjectCommandInput, "Bucket" | "Expires"> & {
  /** The header as it stands. The SDK sends only dates, and `0` is a common way to say "do not cache". */
  ExpiresString?: string;
};

type Upload = Pick<Sdk.UploadPartCommandInput, "Key" | "UploadId">;

const STALL_MS = 60_000;

export type Download = Sdk.GetObjectCommandOutput & { body: Uint8Array };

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
    private readonly stallMs = STALL_MS,
  ) {
    if (!/--xa?-s3$/.test(name)) return;
    const problem = `${name} is a directory bucket, which lists out of order, so a run could miss objects`;
    throw new SchemachainError("BAD_SOURCE", `${problem}. Copy them to a general purpose bucket or a folder.`);
  }

  async list(prefix: string, limit: number, after?: string): Promise<Listing> {
    // Names are asked for percent-encoded, since XML cannot carry every character that they may hold.
    const input = { Bucket: this.name, Prefix: prefix, MaxKeys: Math.min(limit, 1000), EncodingType: "url" } as const;
    let page = await this.send(new this.sdk.ListObjectsV2Command({ ...input, StartAfter: after }));
    // A stretch of deleted versions gives pages with nothing in them.
    while (page.IsTruncated && !page.Contents?.length && page.NextContinuationToken) {
      const ContinuationToken = page.NextContinuationToken;
      page = await this.send(new this.sdk.ListObjectsV2Command({ ...input, ContinuationToken }));
    }
    const objects = (page.Contents ?? []).map(({ Key = "", Size = 0 }) => ({ name: decoded(Key, page), size: Size }));
    if (after !== undefined && objects.some(({ name }) => name === after)) {
      throw new SchemachainError("BAD_SOURCE", "The server ignores start-after in listings, so it cannot be paged.");
    }
    return { objects, more: page.IsTruncated === true };
  }

  /** The names that stand directly below a prefix, up to their next `/`. They must be such as XML can carry. */
  async namesIn(Prefix: string): Promise<string[]> {
    const names = new Set<string>();
    const input = { Bucket: this.name, Prefix, Delimiter: "/" };
    let ContinuationToken: string | undefined;
    do {
      const page = await this.send(new this.sdk.ListObjectsV2Command({ ...input, ContinuationToken }));
      ContinuationToken = page.NextContinuationToken;
      const found = [
        ...(page.Contents ?? []).map((it) => it.Key),
        ...(page.CommonPrefixes ?? []).map((it) => it.Prefix),
      ];
      for (const name of found)
        names.add(
          decoded(name ?? "", page)
            .slice(Prefix.length)
            .split("/")[0] ?? "",
        );
    } while (ContinuationToken);
    return [...names].filter(Boolean).sort();
  }

  /** The milliseconds since an object was written, by the server's clock. */
  async ageOf(Key: string): Promise<number | undefined> {
    const command = new this.sdk.HeadObjectCommand({ Bucket: this.name, Key });
    let now = NaN;
    command.middlewareStack.add(
      (next) => async (call) => {
        const result = await next(call);
        now = Date.parse((result.response as { headers: Record<string, string> }).headers.date ?? "");
        return result;
      },
      { step: "deserialize" },
    );
    const head = await this.send(command).catch(absent);
    return head && (now || Date.now()) - (head.LastModified?.getTime() ?? Date.now());
  }

  /** The object, or a `Range` of it, with its bytes. */
  async get(Key: string, acceptedEncoding?: string, Range?: string): Promise<Download | undefined> {
    const command = new this.sdk.GetObjectCommand({ Bucket: this.name, Key, Range });
    // After signing, since proxies rewrite this header.
    if (acceptedEncoding)
      command.middlewareStack.add(sending("accept-encoding", acceptedEncoding), { step: "deserialize" });
    const object = await this.send(command).catch(absent);
    return object?.Body && { ...object, body: await object.Body.transformToByteArray() };
  }

  /** With the object's checksum, where the server knows of such. */
  head(Key: string): Promise<Sdk.HeadObjectCommandOutput | undefined> {
    const ask = (ChecksumMode?: "ENABLED") =>
      this.send(new this.sdk.HeadObjectCommand({ Bucket: this.name, Key, ChecksumMode })).catch(absent);
    return ask("ENABLED").catch((error: unknown) => {
      if (!isUnsupported(error) && statusOf(error) !== 400) throw error;
      return ask();
    });
  }

  async ownership(): Promise<Sdk.ObjectOwnership | undefined> {
    const answer = await this.send(new this.sdk.GetBucketOwnershipControlsCommand({ Bucket: this.name }));
    return answer.OwnershipControls?.Rules?.[0]?.ObjectOwnership;
  }

  tags(Key: string): Promise<Sdk.GetObjectTaggingCommandOutput> {
    return this.send(new this.sdk.GetObjectTaggingCommand({ Bucket: this.name, Key }));
  }

  acl(Key: string): Promise<Sdk.GetObjectAclCommandOutput> {
    return this.send(new this.sdk.GetObjectAclCommand({ Bucket: this.name, Key }));
  }

  put({ ExpiresString, ...input }: PutInput): Promise<Sdk.PutObjectCommandOutput> {
    const command = new this.sdk.PutObjectCommand({ ...input, Bucket: this.name });
    if (ExpiresString !== undefined) command.middlewareStack.add(sending("expires", ExpiresString), { step: "build" });
    return this.send(command);
  }

  async beginUpload({ ExpiresString, ...input }: Omit<PutInput, "Body">): Promise<string> {
    const command = new this.sdk.CreateMultipartUploadCommand({ ...input, Bucket: this.name });
    if (ExpiresString !== undefined) command.middlewareStack.add(sending("expires", ExpiresString), { step: "build" });
    return (await this.send(command)).UploadId ?? "";
  }

  putPart(input: Omit<Sdk.UploadPartCommandInput, "Bucket">): Promise<Sdk.UploadPartCommandOutput> {
    return this.send(new this.sdk.UploadPartCommand({ ...input, Bucket: this.name }));
  }

  finishUpload(
    upload: Upload,
    Parts: Sdk.CompletedPart[],
    IfMatch?: string,
  ): Promise<Sdk.CompleteMultipartUploadOutput> {
    const input = { ...upload, Bucket: this.name, MultipartUpload: { Parts }, IfMatch };
    return this.send(new this.sdk.CompleteMultipartUploadCommand(input));
  }

  async abortUpload(upload: Upload): Promise<void> {
    await this.send(new this.sdk.AbortMultipartUploadCommand({ ...upload, Bucket: this.name })).catch(absent);
  }

  async delete(Key: string, VersionId?: string): Promise<void> {
    await this.send(new this.sdk.DeleteObjectCommand({ Bucket: this.name, Key, VersionId }));
  }

  private send<Input extends Sdk.ServiceInputTypes, Output extends Sdk.ServiceOutputTypes>(
    command: Sdk.$Command<Input, Output, Sdk.S3ClientResolvedConfig, Sdk.ServiceInputTypes, Sdk.ServiceOutputTypes>,
  ): Promise<Output> {
    command.middlewareStack.add(receivingWhole(this.stallMs), { step: "deserialize", priority: "low" });
    return this.client.send(command);
  }
}

function sending(header: string, value: string) {
  return <Call extends { request: unknown }, Result>(next: (call: Call) => Result) =>
    (call: Call): Result => {
      (call.request as { headers: Record<string, string> }).headers[header] = value;
      return next(call);
    };
}

function absent(error: unknown): undefined {
  if (statusOf(error) === 404 && (error as Error).name !== "NoSuchBucket") return undefined;
  throw error;
}

function decoded(name: string, { EncodingType }: { EncodingType?: string }): string {
  return EncodingType ? decodeURIComponent(name.replaceAll("+", " ")) : name;
}
