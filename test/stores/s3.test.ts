import { createHash, randomUUID } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { text } from "node:stream/consumers";
import { gunzipSync, gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { openStore } from "../../src/stores/open-store.js";
import { s3Store } from "../../src/stores/s3.js";
import type { Store } from "../../src/stores/store.js";
import { s3Client, startHttp, startS3, type S3Server } from "../support/servers-s3.js";

const keysOf = async (store: Store) => (await store.list({ limit: 100 })).entries.map(({ key }) => key);
const replace = async (store: Store, key: string, body: string | Uint8Array) =>
  (await store.write([{ key, body, expected: await store.read(key) }]))[0];

describe("on a real server", () => {
  let server: S3Server;
  beforeAll(async () => void (server = await startS3()));
  afterAll(() => server.close());
  const open = (path: string) => openStore({ source: `s3://${server.bucket}/${path}`, endpoint: server.endpoint });

  test("a path means a folder, else one object, else a prefix", async () => {
    for (const name of ["books/", "books/a", "books/a.bak", "books-old/b"])
      await server.put(name, new Uint8Array(), { ContentLength: 0 });
    expect(await keysOf(await open("books"))).toEqual(["a", "a.bak"]);
    expect(await keysOf(await open("books/a"))).toEqual(["a"]);
    expect(await keysOf(await open("books-"))).toEqual(["books-old/b"]);
    expect((await open("books")).id).toBe((await open("books/")).id);
  });

  test("a wrong bucket, address or endpoint is named, with no secret", async () => {
    const { endpoint } = server;
    await expect(openStore({ source: "s3://other/x", endpoint })).rejects.toThrow("Check the bucket's name");
    await expect(openStore({ source: "s3://id:hunter2@other/x", endpoint })).rejects.toThrow(/^(?!.*hunter2).*prefix/);
    const withSecret = endpoint.replace("//", "//id:hunter2@");
    await expect(openStore({ source: "s3://other", endpoint: withSecret })).rejects.toThrow(/^(?!.*hunter2).*endpoint/);
  });

  test("a write keeps an object's headers and metadata, as they are at that moment", async () => {
    const settings = {
      ContentType: "application/json",
      ContentEncoding: "gzip",
      ContentLanguage: "de",
      ContentDisposition: "attachment",
      CacheControl: "max-age=60",
      Metadata: { owner: "second" },
    };
    await server.put("kept/a", gzipSync("1"), { ...settings, Metadata: { owner: "first" } });
    const store = await open("kept");
    const expected = (await store.read("a"))!;
    expect(gunzipSync(expected.body).toString()).toBe("1");
    await server.put("kept/a", gzipSync("1"), settings);
    expect(await store.write([{ key: "a", body: gzipSync("2"), expected }])).toEqual(["written"]);
    expect(await server.get("kept/a")).toMatchObject(settings);
    expect(gunzipSync((await store.read("a"))!.body).toString()).toBe("2");
  });

  test("the probe leaves nothing, clears up after a killed run, and spares a user's object", async () => {
    await server.put(`probed/.schemachain-probe-${randomUUID()}`, "{}");
    await server.put("probed/.schemachain-probe-mine", "{}");
    expect(await keysOf(await open("probed"))).toEqual([".schemachain-probe-mine"]);
    await Promise.all([1, 2, 3].map(async () => (await open("probed")).prepare!({ write: true })));
    expect(await server.names("probed/")).toEqual(["probed/.schemachain-probe-mine"]);
  });
});

/** The real server has no tags, ACLs or encryption, and only one way with If-Match. This stand-in has the others. */
async function standIn(ifMatch: "quoted" | "bare" | "ignored" | "unsupported", answers: Record<string, string> = {}) {
  const objects = new Map<string, { body: string; headers: IncomingHttpHeaders }>();
  const load = { now: 0, most: 0 };
  const etagOf = (body = "") => createHash("md5").update(body).digest("hex");
  const server = await startHttp(async (request, response) => {
    load.most = Math.max(load.most, ++load.now);
    const { pathname, searchParams } = new URL(request.url!, "http://127.0.0.1");
    const [name, body] = [pathname.slice("/bucket/".length), await text(request)];
    const send = (status: number, content = "", headers = {}) => (
      load.now--,
      response.writeHead(status, headers).end(content)
    );
    const object = objects.get(name);
    const part = ["tagging", "acl"].find((it) => searchParams.has(it));
    if (part) return answers[part] === "denied" ? send(403) : answers[part] ? send(200, answers[part]) : send(501);
    if (name === "") return send(200, "<ListBucketResult></ListBucketResult>");
    if (request.method === "DELETE") return (objects.delete(name), send(204));
    const etag = etagOf(object?.body);
    if (request.method !== "PUT")
      return object ? send(200, object.body, { ...object.headers, etag: `"${etag}"` }) : send(404);
    const { "if-match": given, "content-length": _, ...headers } = request.headers;
    if (given && ifMatch === "unsupported") return send(501);
    if (given && ifMatch !== "ignored" && given !== (ifMatch === "bare" ? etag : `"${etag}"`)) return send(412);
    objects.set(name, { body, headers });
    send(200, "", { etag: `"${etagOf(body)}"` });
  });
  onTestFinished(async () => void (await server.close()));
  const client = s3Client(`http://127.0.0.1:${server.port}`);
  objects.set("a", { body: "0", headers: {} });
  return { objects, load, open: (options = {}) => s3Store({ client, bucket: "bucket", ...options }) };
}

test.each(["quoted", "bare"] as const)("a server that wants its ETags %s gets them so", async (form) => {
  const { objects, open } = await standIn(form);
  expect(await replace(open(), "a", "1")).toBe("written");
  expect([...objects]).toMatchObject([["a", { body: "1" }]]);
});

test.each(["ignored", "unsupported"] as const)("where If-Match is %s, writing needs the flag", async (form) => {
  const { objects, open } = await standIn(form);
  await open().prepare!({ write: false });
  await expect(open().prepare!({ write: true })).rejects.toThrow("--allow-unconditional-writes");
  await expect(replace(open(), "a", "1")).rejects.toThrow("does not enforce");
  expect([...objects]).toMatchObject([["a", { body: "0" }]]);
  const store = open({ allowUnconditionalWrites: true });
  const expected = await store.read("a");
  expect(await replace(store, "a", "1")).toBe("written");
  expect(await store.write([{ key: "a", body: "2", expected }])).toEqual(["conflict"]);
});

test("a write keeps tags, grants, storage class, encryption and locks", async () => {
  const everyone = "http://acs.amazonaws.com/groups/global/AllUsers";
  const grant = (who: string, what: string) =>
    `<Grant><Grantee>${who}</Grantee><Permission>${what}</Permission></Grant>`;
  const { objects, open } = await standIn("quoted", {
    tagging: "<Tagging><TagSet><Tag><Key>cost centre</Key><Value>a+b=é</Value></Tag></TagSet></Tagging>",
    acl: `<AccessControlPolicy><Owner><ID>me</ID></Owner><AccessControlList>
      ${grant("<ID>me</ID>", "FULL_CONTROL")}${grant(`<URI>${everyone}</URI>`, "READ")}
      </AccessControlList></AccessControlPolicy>`,
  });
  const headers = {
    expires: "Fri, 01 Jan 2100 00:00:00 GMT",
    "x-amz-storage-class": "STANDARD_IA",
    "x-amz-server-side-encryption": "aws:kms",
    "x-amz-server-side-encryption-aws-kms-key-id": "key-1",
    "x-amz-server-side-encryption-bucket-key-enabled": "true",
    "x-amz-object-lock-mode": "GOVERNANCE",
    "x-amz-object-lock-retain-until-date": "2100-01-01T00:00:00Z",
    "x-amz-object-lock-legal-hold": "ON",
  };
  objects.set("a", { body: "0", headers });
  expect(await replace(open(), "a", "1")).toBe("written");
  expect(objects.get("a")!.headers).toMatchObject({
    ...headers,
    "x-amz-tagging": "cost%20centre=a%2Bb%3D%C3%A9",
    "x-amz-grant-full-control": 'id="me"',
    "x-amz-grant-read": `uri="${everyone}"`,
  });
});

test("an object whose tags may not be read is left alone", async () => {
  const { objects, open } = await standIn("quoted", { tagging: "denied" });
  expect(await replace(open(), "a", "1")).toMatchObject({ message: expect.stringContaining("s3:GetObjectTagging") });
  expect(objects.get("a")!.body).toBe("0");
});

test("no more objects are in flight than the concurrency allows", async () => {
  const { load, open } = await standIn("quoted");
  const store = open({ concurrency: 3 });
  const writes = Array.from({ length: 40 }, (_, index) => ({ key: `new-${index}`, body: "{}" }));
  expect(await store.write(writes)).toEqual(Array(40).fill("written"));
  expect(load.most).toBeLessThanOrEqual(3);
});
