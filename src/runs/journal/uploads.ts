import { largeValuesOf, type UploadTracker } from "../../stores/large-values.js";
import type { Store } from "../../stores/store.js";
import { sha256 } from "../../system/cache.js";
import type { Journal } from "./journal.js";

export function trackUploads(journal: Journal, key: string): UploadTracker {
  return async (upload) => {
    const name = `${journal.place}/uploads/${sha256(upload).slice(0, 32)}`;
    await journal.create();
    await journal.home.write(name, JSON.stringify({ key, upload }));
    return () => journal.home.remove(name);
  };
}

/** Aborts the uploads that killed processes have left. Nobody may be at work on the run. Gives notes for the report. */
export async function abandonUploads({ home, place }: Journal, store: Store): Promise<string[]> {
  const values = largeValuesOf(store);
  const notes: string[] = [];
  for (const { name } of values ? await home.list(`${place}/uploads`) : []) {
    if (!/\/[\da-f]{32}$/.test(name)) continue;
    const { key, upload } = JSON.parse(String(await home.read(name))) as { key: string; upload: string };
    await values?.abandon(key, upload).then(
      () => home.remove(name),
      () => notes.push(`An unfinished upload of ${key} could not be aborted. Allow s3:AbortMultipartUpload.`),
    );
  }
  return notes;
}
