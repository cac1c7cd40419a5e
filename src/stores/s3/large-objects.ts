import { isDeepStrictEqual } from "node:util";
import type { HeadObjectCommandOutput } from "@aws-sdk/client-s3";
import { CHANGED, type LargeValue, type LargeValues, type Replacement, type UploadTracker } from "../large-values.js";
import { once } from "../once.js";
import type { Bucket, PutInput } from "./bucket.js";
import { sameEtag, spellEtag, type EtagForm } from "./etag.js";
import { isSureConflict } from "./faults.js";
import type { ObjectSettings } from "./object-settings.js";
import { probeConditionalUploads } from "./probe.js";
import { readRanges } from "./read-ranges.js";
import { Upload } from "./upload.js";

interface Place {
  bucket: Bucket;
  prefix: string;
  /** What an object's name has before its key. */
  folder: string;
  objectSettings: ObjectSettings;
  /** Undefined where writes are allowed to be unconditional. */
  etagForm: () => Promise<EtagForm | undefined>;
}

/** Reads objects in ranges, and replaces them by multipart uploads that end on a condition. */
export class LargeObjects implements LargeValues {
  readonly canReplace = once(async () => {
    const { bucket, prefix, etagForm } = this.place;
    const form = await etagForm();
    return form === undefined || probeConditionalUploads(bucket, prefix, form);
  });

  constructor(private readonly place: Place) {}

  async open(key: string): Promise<LargeValue | undefined> {
    const { bucket, folder } = this.place;
    const [name, head] = [folder + key, await bucket.head(folder + key)];
    return (
      head && {
        size: head.ContentLength ?? 0,
        read: () => readRanges(bucket, name, head),
        replacement: (track) => this.replacement(name, head, track),
      }
    );
  }

  abandon(key: string, UploadId: string): Promise<void> {
    return this.place.bucket.abortUpload({ Key: this.place.folder + key, UploadId });
  }

  private replacement(name: string, old: HeadObjectCommandOutput, track: UploadTracker | undefined): Replacement {
    const { bucket, objectSettings, etagForm } = this.place;
    const etag = old.ETag ?? "";
    const settingsNow = async (): Promise<Partial<PutInput>> => {
      const head = await bucket.head(name);
      if (!head || !sameEtag(head.ETag, etag)) throw CHANGED;
      return objectSettings.of(name, head);
    };
    const upload = new Upload(bucket, name, old.ContentLength ?? 0, settingsNow, track);
    const finish = async (): Promise<boolean> => {
      // Settings are sent when an upload begins, and a change to them leaves the ETag as it was.
      if (!isDeepStrictEqual(await upload.flush(), await settingsNow())) return false;
      const form = await etagForm();
      await upload.complete(form && spellEtag(etag, form));
      return true;
    };
    return {
      write: (bytes) => upload.write(bytes),
      finish: () =>
        finish().catch((error: unknown) => {
          if (error === CHANGED || isSureConflict(error)) return false;
          throw error;
        }),
      discard: () => upload.abort(),
    };
  }
}
