import type { Bucket } from "./bucket.js";
import { isTransient, statusOf } from "./faults.js";
import { refusesAcls } from "./probe.js";

export type AclUse = "on" | "off" | "unknown";

/** Whether ACLs count in a bucket. One that has no ownership setting is older than the setting, and uses them. */
export async function aclUseOf(bucket: Bucket, prefix: string): Promise<AclUse> {
  try {
    const ownership = await bucket.ownership();
    return ownership === undefined ? "unknown" : ownership === "BucketOwnerEnforced" ? "off" : "on";
  } catch (error) {
    if (isTransient(error)) throw error;
    if ((error as Error).name === "OwnershipControlsNotFoundError") return "on";
    return statusOf(error) === 403 && (await refusesAcls(bucket, prefix)) ? "off" : "unknown";
  }
}
