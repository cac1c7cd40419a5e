import type { S3Client } from "@aws-sdk/client-s3";
import { Bucket } from "./s3/bucket.js";
import { S3Store } from "./s3/s3-store.js";
import type { Store } from "./store.js";

export interface S3StoreOptions {
  /** It stays yours to destroy. */
  client: S3Client;
  bucket: string;
  /** Only objects whose names start so. Keys are relative to its last `/`. */
  prefix?: string;
  /** The URL that the client is set to, if not AWS. It tells this bucket from its namesakes in journals. */
  endpoint?: string;
  /** Write even though the server does not enforce conditional writes, at the risk of losing a concurrent edit. */
  allowUnconditionalWrites?: boolean;
  /** Rewrite an S3 object whose ACL may not be read. It gets the default ACL, so a public one turns private. */
  allowAclLoss?: boolean;
  /** The most objects to read or write at once. The default is 32. */
  concurrency?: number;
}

/** The objects under a prefix of an S3 bucket, on AWS or a compatible server. */
export function s3Store({ client, bucket, ...options }: S3StoreOptions): Store {
  return new S3Store(new Bucket(client, bucket), options);
}
