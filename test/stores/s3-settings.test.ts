import { createHash } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { text } from "node:stream/consumers";
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { openRepository, undoRun, upgradeAll } from "../../src/index.js";
import { s3Store } from "../../src/stores/s3.js";
import { folder } from "../support/folders.js";
import { counter } from "../support/repositories.js";
import { v1, v2 } from "../support/runs.js";
import { awsEnv, s3Client, startHttp } from "../support/servers-s3.js";

beforeEach(() => Object.entries(awsEnv).forEach(([name, value]) => vi.stubEnv(name, value)));
afterEach(() => void vi.unstubAllEnvs());

/** A bucket with one object. `denied` names what the user may not ask for. */
async function bucket(ownership: string | undefined, denied: string[], headers: IncomingHttpHeaders = {}) {
  const objects = new Map([["a.json", { body: v1(1), headers }]]);
  const etagOf = (body = "") => `"${createHash("md5").update(body).digest("hex")}"`;
  const server = await startHttp(async (request, response) => {
    const { pathname, searchParams: query } = new URL(request.url!, "http://127.0.0.1");
    const [name, body] = [decodeURIComponent(pathname.slice("/bucket/".length)), await text(request)];
    const fail = (status: number, code: string) =>
      response.writeHead(status).end(`<Error><Code>${code}</Code></Error>`);
    if (denied.some((part) => query.has(part))) return fail(403, "AccessDenied");
    if (query.has("acl") || query.has("tagging")) return response.end("<Empty></Empty>");
    if (query.has("ownershipControls")) {
      const rule = `<OwnershipControls><Rule><ObjectOwnership>${ownership}</ObjectOwnership></Rule></OwnershipControls>`;
      return ownership ? response.end(rule) : fail(404, "OwnershipControlsNotFoundError");
    }
    if (name === "") {
      const listed = [...objects].filter(([key]) => key.startsWith(query.get("prefix") ?? ""));
      const items = listed.map(([key, it]) => `<Contents><Key>${key}</Key><Size>${it.body.length}</Size></Contents>`);
      return response.end(`<ListBucketResult>${items.join("")}</ListBucketResult>`);
    }
    const object = objects.get(name);
    if (request.method === "DELETE") return (objects.delete(name), response.writeHead(204).end());
    if (request.method !== "PUT") {
      if (!object) return fail(404, "NoSuchKey");
      const showsChecksum = request.method === "HEAD" && request.headers["x-amz-checksum-mode"];
      const shown = Object.entries(object.headers).filter(
        ([it]) => it === "expires" || (showsChecksum && /^x-amz-checksum/.test(it)),
      );
      return response.writeHead(200, { ...Object.fromEntries(shown), etag: etagOf(object.body) }).end(object.body);
    }
    if (request.headers["x-amz-acl"] && ownership === "BucketOwnerEnforced")
      return fail(400, "AccessControlListNotSupported");
    if ((request.headers["if-match"] ?? etagOf(object?.body)) !== etagOf(object?.body))
      return fail(412, "PreconditionFailed");
    objects.set(name, { body, headers: request.headers });
    return response.writeHead(200, { etag: etagOf(body) }).end();
  });
  onTestFinished(async () => void (await server.close()));
  const endpoint = `http://127.0.0.1:${server.port}`;
  async function rewrite(options = {}) {
    const store = s3Store({ client: s3Client(endpoint), bucket: "bucket", ...options });
    const [result] = await store.write([{ key: "a.json", body: v2(2), expected: await store.read("a.json") }]);
    return String(result);
  }
  return { objects, rewrite, address: { source: "s3://bucket", endpoint } };
}

test.each([
  ["BucketOwnerEnforced", ["acl"], "written"],
  ["BucketOwnerEnforced", ["acl", "ownershipControls"], "written"],
  ["ObjectWriter", ["acl"], "and the bucket uses ACLs"],
  ["BucketOwnerPreferred", ["acl"], "and the bucket uses ACLs"],
  [undefined, ["acl"], "and the bucket uses ACLs"],
  ["ObjectWriter", ["acl", "ownershipControls"], "cannot be told"],
])("with the ownership %s and no right to %j: %s", async (ownership, denied, words) => {
  const { objects, rewrite } = await bucket(ownership, denied);
  expect(await rewrite()).toContain(words);
  expect([...objects]).toMatchObject([["a.json", { body: words === "written" ? v2(2) : v1(1) }]]);
  expect(await rewrite({ allowAclLoss: true })).toBe("written");
});

test("undo follows the run's flag, and needs its own where the run had none", async () => {
  const denied = ["acl"];
  const { objects, address } = await bucket("ObjectWriter", denied);
  const repository = await openRepository(folder(counter()));
  await upgradeAll(repository, { ...address, allowAclLoss: true }, { write: true });
  expect(await undoRun(repository)).toMatchObject({ restored: 1 });
  denied.pop();
  await upgradeAll(repository, address, { write: true });
  denied.push("acl");
  expect((await undoRun(repository)).failures).toMatchObject([
    { message: expect.stringContaining("--allow-acl-loss") },
  ]);
  expect(await undoRun(repository, { allowAclLoss: true })).toMatchObject({ restored: 1 });
  expect(objects.get("a.json")!.body).toBe(v1(1));
});

test.each([
  ["0", "sha256"],
  ["-1", "sha1"],
  ["Friday, 01-Jan-38 00:00:00 GMT", "sha512"],
  ["never", "crc32c"],
  ["0", "crc64nvme"],
])("a write keeps Expires: %s, and the checksum %s", async (expires, algorithm) => {
  const header = `x-amz-checksum-${algorithm}`;
  const { objects, rewrite } = await bucket(undefined, [], { expires, [header]: "old" });
  expect(await rewrite()).toBe("written");
  const { headers } = objects.get("a.json")!;
  const sum = /^sha/.test(algorithm)
    ? createHash(algorithm).update(v2(2)).digest("base64")
    : expect.stringMatching(/=$/);
  expect(headers).toMatchObject({ expires, [header]: sum });
  expect(Object.keys(headers).filter((name) => name.startsWith("x-amz-checksum-"))).toEqual([header]);
});

test("two objects are not copied to one file", async () => {
  const { objects, address } = await bucket(undefined, []);
  for (const name of ["b/c.json", "b//c.json"]) objects.set(name, { body: v1(1), headers: {} });
  const copying = upgradeAll(await openRepository(folder(counter())), address, { out: folder() });
  await expect(copying).rejects.toThrow("two files");
});
