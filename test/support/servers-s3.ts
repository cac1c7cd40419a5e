import { createServer, request, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { GetObjectCommand, ListObjectsV2Command, PutObjectCommand, S3Client } from "@aws-sdk/client-s3";
import { Miniflare } from "miniflare";

export type S3Server = Awaited<ReturnType<typeof startS3>>;

const credentials = { accessKeyId: "test-access-key", secretAccessKey: "sk-51b0e2-secret" };

/** With these the SDK looks for no metadata service and none of the machine's own settings. */
export const awsEnv = {
  AWS_ACCESS_KEY_ID: credentials.accessKeyId,
  AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
  AWS_SESSION_TOKEN: "",
  AWS_PROFILE: "",
  AWS_REGION: "us-east-1",
  AWS_EC2_METADATA_DISABLED: "true",
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true",
  AWS_CONFIG_FILE: "no-such-file",
  AWS_SHARED_CREDENTIALS_FILE: "no-such-file",
};

export const s3Client = (endpoint: string) =>
  new S3Client({ endpoint, credentials, region: "us-east-1", forcePathStyle: true });

/** miniflare's S3 on loopback, with one bucket. It sets `awsEnv` for this process and its children. */
export async function startS3() {
  Object.assign(process.env, awsEnv);
  const bucket = "documents";
  const miniflare = new Miniflare({
    host: "127.0.0.1",
    port: 0,
    cf: false,
    telemetry: { enabled: false },
    modules: true,
    script: "export default { fetch: () => new Response() }",
    r2Buckets: { BUCKET: { id: bucket, s3Credentials: credentials } },
  });
  const url = await miniflare.ready;
  const endpointAt = (port: number | string) => `http://127.0.0.1:${port}/cdn-cgi/local/r2/s3`;
  const client = s3Client(endpointAt(url.port));
  return {
    bucket,
    client,
    port: Number(url.port),
    endpoint: endpointAt(url.port),
    /** The endpoint by way of a proxy. */
    endpointAt,
    put: (Key: string, Body: string | Uint8Array, settings = {}) =>
      client.send(new PutObjectCommand({ Bucket: bucket, Key, Body, ...settings })),
    get: (Key: string) => client.send(new GetObjectCommand({ Bucket: bucket, Key })),
    async names(Prefix: string) {
      const { Contents = [] } = await client.send(new ListObjectsV2Command({ Bucket: bucket, Prefix }));
      return Contents.map(({ Key }) => Key);
    },
    async close() {
      client.destroy();
      await miniflare.dispose();
    },
  };
}

/** An HTTP server on loopback. `forward` passes a request on to another loopback port. */
export async function startHttp(handle: (request: IncomingMessage, response: ServerResponse) => unknown) {
  const server = createServer(handle);
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    port: (server.address() as AddressInfo).port,
    close: () => new Promise((resolve) => (server.close(resolve), server.closeAllConnections())),
  };
}

export function forward(incoming: IncomingMessage, response: ServerResponse, port: number) {
  const { method, url: path, headers } = incoming;
  const outgoing = request({ host: "127.0.0.1", port, method, path, headers }, (reply) =>
    reply.pipe(response.writeHead(reply.statusCode!, reply.headers)),
  );
  incoming.pipe(outgoing.on("error", () => response.destroy()));
}
