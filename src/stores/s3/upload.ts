import type { CompletedPart } from "@aws-sdk/client-s3";
import { Pending } from "../file-forms/piece.js";
import type { UploadTracker } from "../large-values.js";
import { retrying } from "../retry.js";
import type { Bucket, PutInput } from "./bucket.js";
import { isTransient } from "./faults.js";
import { checksumOf } from "./object-settings.js";

const LEAST_PART = 8 * 2 ** 20;
const MOST_PARTS = 10_000;
/** How much larger than expected an object may turn out. */
const GROWTH = 4;
const PARTS_AT_ONCE = 2;

interface Begun {
  UploadId: string;
  settings: Partial<PutInput>;
  untrack?: () => Promise<void>;
}

/** A multipart upload. It begins when its first part is full, and has parts of one size, which some servers demand. */
export class Upload {
  private readonly partSize: number;
  private readonly pending = new Pending();
  private readonly parts: Promise<CompletedPart>[] = [];
  private begun: Begun | undefined;

  constructor(
    private readonly bucket: Bucket,
    private readonly Key: string,
    expectedSize: number,
    private readonly settingsOf: () => Promise<Partial<PutInput>>,
    private readonly track?: UploadTracker,
  ) {
    this.partSize = Math.max(LEAST_PART, Math.ceil((expectedSize * GROWTH) / MOST_PARTS));
  }

  async write(bytes: Uint8Array): Promise<void> {
    let rest = bytes;
    while (this.pending.length + rest.length >= this.partSize) {
      const room = this.partSize - this.pending.length;
      this.pending.add(rest.subarray(0, room));
      rest = rest.subarray(room);
      await this.send();
    }
    this.pending.add(rest);
  }

  /** Sends what is left, and gives the settings with which the upload began. */
  async flush(): Promise<Partial<PutInput>> {
    if (this.pending.length > 0 || this.parts.length === 0) await this.send();
    await Promise.all(this.parts);
    return (await this.begin()).settings;
  }

  /** Makes the object, and gives its version. */
  async complete(ifMatch?: string): Promise<string | undefined> {
    await this.flush();
    const { UploadId, untrack } = await this.begin();
    const parts = await Promise.all(this.parts);
    const { VersionId } = await this.bucket.finishUpload({ Key: this.Key, UploadId }, parts, ifMatch);
    this.begun = undefined;
    await untrack?.().catch(() => undefined);
    return VersionId;
  }

  /** An upload that cannot be aborted stays tracked, for a later run. */
  async abort(): Promise<void> {
    if (!this.begun) return;
    const { UploadId, untrack } = this.begun;
    this.begun = undefined;
    // A part that is on its way would be stored after all.
    await Promise.allSettled(this.parts);
    await this.bucket
      .abortUpload({ Key: this.Key, UploadId })
      .then(untrack)
      .catch(() => undefined);
  }

  private async begin(): Promise<Begun> {
    if (this.begun) return this.begun;
    const settings = await this.settingsOf();
    const begun: Begun = { UploadId: await this.bucket.beginUpload({ ...settings, Key: this.Key }), settings };
    this.begun = begun;
    begun.untrack = await this.track?.(begun.UploadId);
    return begun;
  }

  private async send(): Promise<void> {
    const { UploadId, settings } = await this.begin();
    const [Body, PartNumber, algorithm] = [this.pending.take(), this.parts.length + 1, settings.ChecksumAlgorithm];
    const input = { Key: this.Key, UploadId, PartNumber, Body, ...checksumOf(Body, algorithm) };
    const field = `Checksum${algorithm}` as "ChecksumCRC32";
    const part = retrying({ isTransient }, () => this.bucket.putPart(input)).then((answer) => ({
      PartNumber,
      ETag: answer.ETag,
      ...(algorithm && { [field]: answer[field] }),
    }));
    part.catch(() => undefined);
    this.parts.push(part);
    await this.parts.at(-PARTS_AT_ONCE);
  }
}
