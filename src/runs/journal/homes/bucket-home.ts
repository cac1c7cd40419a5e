import { retrying } from "../../../stores/retry.js";
import type { Bucket, PutInput } from "../../../stores/s3/bucket.js";
import { isConflict, isTransient, isUnsupported } from "../../../stores/s3/faults.js";
import { openBucket } from "../../../stores/s3/open.js";
import { toBytes } from "../../../system/atomic-files/bytes.js";
import { mapLimited } from "../../in-order.js";
import { EntryLogs } from "./entry-logs.js";
import type { Home, Kept } from "./home.js";

export async function openBucketHome(url: string, endpoint: string | undefined): Promise<Home> {
  const { bucket, path, close } = await openBucket({ source: url, endpoint }, (it, prefix) => it.list(prefix, 1));
  const folder = path.replace(/\/+$/, "");
  return new BucketHome(bucket, folder && `${folder}/`, close);
}

/** Journals under a prefix of a bucket. */
class BucketHome extends EntryLogs implements Home {
  readonly name: string;

  constructor(
    private readonly bucket: Bucket,
    private readonly prefix: string,
    private readonly disconnect: () => void,
  ) {
    super();
    this.name = `s3://${bucket.name}/${prefix}`;
  }

  namesIn(folder: string): Promise<string[]> {
    return patiently(() => this.bucket.namesIn(`${this.prefix}${folder}/`));
  }

  async list(folder: string): Promise<Kept[]> {
    const all: Kept[] = [];
    for (let after: string | undefined, more = true; more;) {
      const page = await patiently(() => this.bucket.list(`${this.prefix}${folder}/`, 1000, after));
      all.push(...page.objects.map(({ name, size }) => ({ name: name.slice(this.prefix.length), size })));
      [after, more] = [page.objects.at(-1)?.name, page.more && page.objects.length > 0];
    }
    return all;
  }

  async read(name: string): Promise<Buffer | undefined> {
    const object = await patiently(() => this.bucket.get(this.prefix + name, "identity"));
    return object && toBytes(object.body);
  }

  write(name: string, content: Uint8Array | string): Promise<void> {
    return this.put(name, content);
  }

  /** It is read back, since the repeat of a put meets the first, and some servers know no condition. */
  async create(name: string, content: string): Promise<boolean> {
    if (await this.read(name)) return false;
    await this.put(name, content, { IfNoneMatch: "*" }).catch(async (error: unknown) => {
      if (isUnsupported(error)) await this.put(name, content);
      else if (!isConflict(error)) throw error;
    });
    return String(await this.read(name)) === content;
  }

  age(name: string): Promise<number | undefined> {
    return patiently(() => this.bucket.ageOf(this.prefix + name));
  }

  async remove(name: string): Promise<void> {
    const names = [name, ...(await this.list(name)).map((it) => it.name)];
    await mapLimited(names, 16, (it) => patiently(() => this.bucket.delete(this.prefix + it)));
  }

  close(): Promise<void> {
    return Promise.resolve(this.disconnect());
  }

  private async put(name: string, Body: Uint8Array | string, condition: Partial<PutInput> = {}): Promise<void> {
    await patiently(() => this.bucket.put({ Key: this.prefix + name, Body, ...condition }));
  }
}

function patiently<T>(call: () => Promise<T>): Promise<T> {
  return retrying({ isTransient }, call);
}
