import { gunzipSync, gzipSync } from "node:zlib";
import { HeadObjectCommand } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { openRepository, upgradeAll } from "../../src/index.js";
import { Bucket } from "../../src/stores/s3/bucket.js";
import { s3Store } from "../../src/stores/s3.js";
import { startSchemachain } from "../support/command.js";
import { read } from "../support/folders.js";
import { RAISE, counter, unmarked } from "../support/repositories.js";
import { lines, project, v1, v2 } from "../support/runs.js";
import { forward, s3Client, startHttp, startS3, type S3Server } from "../support/servers-s3.js";

let server: S3Server;
beforeAll(async () => void (server = await startS3()));
afterAll(() => server.close());

const stored = async (name: string) => Buffer.from(await (await server.get(name)).Body!.transformToByteArray());
const padding = `,"pad":"${"x".repeat(10_000)}"`;
/** Ten megabytes, which take two parts. */
const large = (line: (index: number, extra: string) => string) => lines(1000, (index) => line(index, padding));

/** A proxy that notes the requests. `before` may answer or hold one. */
async function watched(before: (request: any, response: any) => unknown = () => false, enforces = true) {
  const seen: string[] = [];
  const proxy = await startHttp(async (request, response) => {
    if (!request.url!.includes("probe")) seen.push(`${request.method} ${request.url}`);
    if (await before(request, response)) return;
    // This server ignores If-Match at the end of an upload, where S3 does not.
    const condition = enforces && request.method === "POST" && request.headers["if-match"];
    const Key = decodeURIComponent(request.url!.split(`/${server.bucket}/`)[1]?.split("?")[0] ?? "");
    const head = condition && (await server.client.send(new HeadObjectCommand({ Bucket: server.bucket, Key })));
    if (head && head.ETag !== condition) response.writeHead(412).end();
    else forward(request, response, server.port);
  });
  onTestFinished(async () => void (await proxy.close()));
  const count = (pattern: RegExp) => seen.filter((it) => pattern.test(it)).length;
  return { endpoint: server.endpointAt(proxy.port), count };
}

test("a large object is streamed, keeps its settings, is not uploaded when current, and is undone", async () => {
  const settings = { ContentType: "application/x-ndjson", Metadata: { owner: "me" } };
  // The first change comes after more output than is held.
  const before = large((index, extra) => (index < 600 ? v2(index + 1, extra) : v1(index, extra)));
  await server.put("large/a", before, settings);
  const { endpoint, count } = await watched();
  const { root, run } = project(counter());
  const upgrade = `upgrade s3://${server.bucket}/large --endpoint ${endpoint} --max-size 1MB --json`;
  const after = large((index, extra) => v2(index + 1, extra));
  await run(`${upgrade} --out copy`);
  expect(read(root, "copy/a") === after).toBe(true);
  expect((await run(`${upgrade} --write`)).json).toMatchObject({ total: 1000, upgraded: 400, failed: 0 });
  expect((await stored("large/a")).toString() === after).toBe(true);
  expect(await server.get("large/a")).toMatchObject(settings);
  expect((await run(`${upgrade} --write`)).json).toMatchObject({ current: 1000 });
  expect([count(/^POST.*uploads/), count(/^PUT.*partNumber/)]).toEqual([1, 2]);
  expect((await run("undo --json")).json).toMatchObject({ restored: 1, failed: 0 });
  expect((await stored("large/a")).toString() === before).toBe(true);
});

test("an edit just before the end of an upload is kept, and the parts go", async () => {
  await server.put("edited/a", large(v1));
  let isEdited = false;
  const { endpoint, count } = await watched(async ({ method, url }) => {
    if (isEdited || method !== "POST" || !/edited\/a.*uploadId/.test(url)) return;
    isEdited = true;
    await server.put(
      "edited/a",
      lines(2, (index) => v1(index)),
    );
  });
  const { json } = await project(counter()).run(
    `upgrade s3://${server.bucket}/edited --endpoint ${endpoint} --write --json`,
  );
  expect(json).toMatchObject({ total: 2, upgraded: 2 });
  expect((await stored("edited/a")).toString()).toBe(lines(2, (index) => v2(index + 1)));
  expect(count(/^DELETE.*uploadId/)).toBe(1);
});

test("the upload of a run that was killed is aborted when that is resumed", async () => {
  await server.put("killed/a", large(v1));
  const { endpoint, count } = await watched(
    ({ url }) => /killed\/a.*partNumber/.test(url) && first.child.kill("SIGKILL"),
  );
  const { root, run } = project(counter());
  const args = ["upgrade", `s3://${server.bucket}/killed`, "--endpoint", endpoint, "--write", "--json"];
  const first = startSchemachain(args, { cwd: root });
  await first.done;
  expect((await run(args)).json.upgraded).toBe(1000);
  expect([count(/^POST.*uploads/), count(/^DELETE.*uploadId/)]).toEqual([2, 1]);
});

test("where the end of an upload takes no condition, an object is put whole, or named as too large", async () => {
  await server.put(
    "whole/a",
    lines(100, (index) => v1(index)),
  );
  const { endpoint, count } = await watched(undefined, false);
  const { json } = await project(counter()).run(
    `upgrade s3://${server.bucket}/whole --endpoint ${endpoint} --max-size 1KB --write --json`,
  );
  expect(json.failures).toMatchObject([{ code: "TOO_LARGE", message: expect.stringContaining("multipart") }]);
  expect(count(/^(?:POST|PUT)/)).toBe(0);
});

test("objects with many documents are written side by side, and a conflict leaves the counts true", async () => {
  for (const name of "abcdef")
    await server.put(`many/${name}`, name < "e" ? gzipSync(lines(3, (index) => v1(index))) : v1(0));
  const waiting: (() => void)[] = [];
  const { endpoint } = await watched(async ({ method, url }) => {
    if (method !== "PUT" || url.includes("probe") || waiting.length === 6) return;
    await new Promise<void>((resolve) => {
      if (waiting.push(resolve) === 6)
        void server.put("many/b", gzipSync(lines(5, (index) => v1(index)))).then(() => waiting.forEach((it) => it()));
    });
  });
  const repository = await openRepository(project(counter()).root);
  const report = await upgradeAll(repository, { source: `s3://${server.bucket}/many`, endpoint }, { write: true });
  expect(report).toMatchObject({ total: 16, upgraded: 16, versions: { doc: { 1: 16 } } });
  expect(gunzipSync(await stored("many/b")).toString()).toBe(lines(5, (index) => v2(index + 1)));
});

test("a download or a listing that stalls fails in a way that is retried", async () => {
  const stalling = await startHttp((_, response) => response.writeHead(200, { "content-length": 9 }).write("{"));
  onTestFinished(async () => void (await stalling.close()));
  const bucket = new Bucket(s3Client(`http://127.0.0.1:${stalling.port}`), "bucket", 50);
  for (const request of [() => bucket.get("a"), () => bucket.list("", 1), () => bucket.namesIn("")])
    await expect(request()).rejects.toMatchObject({ name: "TimeoutError" });
});

test("a directory bucket is refused, and so are ranges of a listing that is out of order", async () => {
  const entries = ["b", "a"].map((name) => `<Contents><Key>${name}</Key></Contents>`).join("");
  const unordered = await startHttp((_, response) => response.end(`<ListBucketResult>${entries}</ListBucketResult>`));
  onTestFinished(async () => void (await unordered.close()));
  const client = s3Client(`http://127.0.0.1:${unordered.port}`);
  expect(() => new Bucket(client, "logs--usw2-az1--x-s3")).toThrow("directory bucket");
  await expect(s3Store({ client, bucket: "bucket" }).list({ until: "a", limit: 9 })).rejects.toThrow("out of order");
});

test("with --from and a journal in a bucket, an object is stepped once, streamed or not", async () => {
  const three = lines(3, () => '{"n":0}');
  await server.put("given/a.ndjson", three);
  await server.put("given/b.ndjson", `${three}{\n`);
  const repo = await openRepository(project(unmarked(RAISE)).root);
  const source = { source: `s3://${server.bucket}/given`, endpoint: (await watched()).endpoint };
  const options = { from: "1", write: true, jobs: 1, journalDir: `s3://${server.bucket}/given-journals` };
  // Past this size an object is streamed.
  const streamed = { ...options, maxSize: 20 };
  expect(await upgradeAll(repo, source, streamed)).toMatchObject({ upgraded: 3, failed: 4 });
  for (const again of [streamed, options])
    expect(await upgradeAll(repo, source, again)).toMatchObject({ upgraded: 0, failed: 4, alreadyWritten: 1 });
  expect(String(await stored("given/a.ndjson"))).toBe(three.replaceAll("0", "1"));
});
