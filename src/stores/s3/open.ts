import type { S3Client } from "@aws-sdk/client-s3";
import { SchemachainError } from "../../engine/errors/error.js";
import { firstContact } from "../first-contact.js";
import { firstWildcard } from "../globs.js";
import type { Store, StoreAddress } from "../store.js";
import { Bucket, loadSdk } from "./bucket.js";
import { isTransient, statusOf } from "./faults.js";
import { plainEndpoint, S3Store } from "./s3-store.js";

export async function openS3({ allowUnconditionalWrites, allowAclLoss, ...address }: StoreAddress): Promise<Store> {
  const { bucket, endpoint, found, close } = await openBucket(address, locate);
  return new S3Store(bucket, { ...found, endpoint, allowUnconditionalWrites, allowAclLoss, close });
}

interface OpenBucket<Found> {
  bucket: Bucket;
  /** What the address has after the bucket's name. */
  path: string;
  endpoint: string | undefined;
  found: Found;
  close: () => void;
}

/** @param look the first request, which shows whether the bucket can be reached */
export async function openBucket<Found>(
  { source, ...address }: StoreAddress,
  look: (bucket: Bucket, path: string) => Promise<Found>,
): Promise<OpenBucket<Found>> {
  const [, name, path = ""] = /^s3:\/\/([\w.-]+)(?:\/(.*))?$/is.exec(source) ?? [];
  if (!name) {
    const credentials = "Credentials go in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, and a server in --endpoint.";
    throw new SchemachainError("BAD_SOURCE", `An S3 address has the form s3://bucket/prefix. ${credentials}`);
  }
  const given = address.endpoint || process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL;
  const endpoint = given ? plainEndpoint(given) : undefined;
  const client = await connect(endpoint);
  try {
    const bucket = new Bucket(client, name);
    const found = await firstContact({ name: source, isTransient, advice }, () => look(bucket, path));
    return { bucket, path, endpoint, found, close: () => client.destroy() };
  } catch (error) {
    client.destroy();
    throw error;
  }
}

async function connect(endpoint: string | undefined): Promise<S3Client> {
  // The SDK's notice about its own future releases would head the output of every command.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  const { S3Client } = loadSdk();
  // Compatible servers mostly have no region, and AWS redirects to the right one.
  const region = await new S3Client({}).config.region().catch(() => "us-east-1");
  return new S3Client({
    region,
    endpoint,
    forcePathStyle: endpoint !== undefined,
    followRegionRedirects: true,
    requestHandler: { connectionTimeout: 10_000, socketTimeout: 60_000 },
  });
}

/** `books` means the folder `books/` or the object `books` where there is one, and then leaves `books-old/` alone. */
async function locate(bucket: Bucket, path: string): Promise<{ prefix: string; single?: boolean; glob?: string }> {
  const firstUnder = async (prefix: string) => (await bucket.list(prefix, 1)).objects[0]?.name;
  const folder = path === "" || path.endsWith("/") ? path : `${path}/`;
  if ((await firstUnder(folder)) !== undefined) return { prefix: folder };
  const first = folder === path ? undefined : await firstUnder(path);
  // Names may hold any character, so a path is a glob only where no name starts with it.
  const wildcard = first === undefined ? firstWildcard(path) : -1;
  if (wildcard >= 0) return { prefix: path.slice(0, wildcard), glob: path };
  return { prefix: path, single: first === path };
}

function advice(error: unknown): string {
  if (statusOf(error) === 404) return "Check the bucket's name.";
  if (isTransient(error)) return "Check --endpoint, and that the server is running.";
  return "Check the AWS settings: AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, and AWS_REGION.";
}
