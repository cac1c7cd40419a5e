import type * as Sdk from "@aws-sdk/client-s3";
import { isNetworkFault } from "../network.js";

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
function isDoubtfulConflict(error: unknown): boolean {
  return isConflict(error) && ((error as Partial<Sdk.S3ServiceException>).$metadata?.attempts ?? 1) > 1;
}

/** A conflict after which nothing has been written. */
export function isSureConflict(error: unknown): boolean {
  return isConflict(error) && !isDoubtfulConflict(error);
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
