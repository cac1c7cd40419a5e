import { randomBytes } from "node:crypto";
import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { parseStored } from "../../../src/library/on-read/stored-document.js";
import { gunzip } from "../../../src/stores/file-forms/gunzip.js";

const [first, second, zeros] = [gzipSync("[1,"), gzipSync("2]"), Buffer.alloc(20)];
const unzip = (chunks: Uint8Array[]) => buffer(gunzip(chunks));

describe.each<[string, (parts: Buffer[]) => Promise<unknown>]>([
  ["whole", (parts) => unzip([Buffer.concat(parts)]).then(String)],
  ["part by part", (parts) => unzip(parts).then(String)],
  ["byte by byte", (parts) => unzip([...Buffer.concat(parts)].map((byte) => Buffer.of(byte))).then(String)],
  ["on read", (parts) => parseStored(Buffer.concat(parts), 10).then(() => "[1,2]")],
])("%s", (_, read) => {
  test("members follow each other, and zeros may end the file", async () => {
    expect([await read([first, second]), await read([first, second, zeros])]).toEqual(["[1,2]", "[1,2]"]);
  });

  test("anything else after a member is damage", async () => {
    for (const rest of [[zeros, second], [zeros, Buffer.of(1)], [Buffer.from("junk")], [second.subarray(0, 12)]])
      await expect(read([first, second, ...rest])).rejects.toMatchObject({ code: "BAD_JSON" });
  });
});

test("a long member is read to its end before what follows is judged", async () => {
  const plain = Buffer.concat([randomBytes(300_000), Buffer.alloc(2_000_000, "a")]);
  const padded = Buffer.concat([gzipSync(plain), zeros]);
  expect((await unzip([padded, zeros])).equals(plain)).toBe(true);
  await expect(unzip([padded, zeros, second])).rejects.toThrow("more follows");
});
