/*
 * A frame is a 12-byte head (the length of its JSON, the length of its bodies, the CRC-32 of both), the JSON of a
 * Frame, and the bodies end to end.
 */
import { buffer } from "node:stream/consumers";
import { promisify } from "node:util";
import { brotliDecompress, constants, crc32, createBrotliCompress } from "node:zlib";
import { SchemachainError } from "../../engine/errors/error.js";
import type { Entry, Frame } from "./format.js";

const HEAD = 12;
const COMPRESSION = { chunkSize: 2 ** 18, params: { [constants.BROTLI_PARAM_QUALITY]: 2 } };

export interface ReadFrame {
  frame: Frame;
  bodies: Buffer;
  offset: number;
  end: number;
}

export async function encodeFrame({ entries, ...frame }: Frame, plain?: Uint8Array): Promise<Buffer> {
  const listed = Buffer.from(entries ? JSON.stringify(entries) : "");
  const bodies = plain ? await compressed(listed, plain) : listed;
  const json = Buffer.from(JSON.stringify({ ...frame, packed: plain && listed.length }));
  const head = Buffer.alloc(HEAD);
  head.writeUInt32BE(json.length, 0);
  head.writeUInt32BE(bodies.length, 4);
  head.writeUInt32BE(checksum(json, bodies), 8);
  return Buffer.concat([head, json, bodies]);
}

/** As a stream, since joining the parts first would copy every document once more. */
function compressed(listed: Uint8Array, plain: Uint8Array): Promise<Buffer> {
  const stream = createBrotliCompress(COMPRESSION);
  stream.write(listed);
  return buffer(stream.end(plain));
}

export async function contentOf({ frame, bodies }: ReadFrame): Promise<{ entries: Entry[]; bodies: Buffer }> {
  const { packed, entries = [] } = frame;
  if (packed === undefined) return { entries, bodies };
  const plain = await promisify(brotliDecompress)(bodies, { chunkSize: 2 ** 20 });
  const listed = packed > 0 ? (JSON.parse(plain.toString("utf8", 0, packed)) as Entry[]) : [];
  return { entries: listed, bodies: plain.subarray(packed) };
}

function checksum(json: Uint8Array, bodies: Uint8Array): number {
  return bodies.length === 0 ? crc32(json) : crc32(bodies, crc32(json));
}

interface Log {
  name: string;
  size: number;
  read: (start: number, length: number) => Buffer;
}

/**
 * The frame at `offset`. Undefined at the end of the log, and for a last frame that a crash cut short: nothing was
 * overwritten on the strength of that one. Damage anywhere else is an error.
 */
export function readFrame({ name, size, read }: Log, offset: number): ReadFrame | undefined {
  if (offset + HEAD > size) return undefined;
  const head = read(offset, HEAD);
  const jsonLength = head.readUInt32BE(0);
  const end = offset + HEAD + jsonLength + head.readUInt32BE(4);
  const startsWell = offset + HEAD + 2 > size || ['{"', "\0\0"].includes(read(offset + HEAD, 2).toString());
  if (startsWell && (end > size || jsonLength === 0)) return undefined;
  const content = read(offset + HEAD, Math.min(end, size) - offset - HEAD);
  const [json, bodies] = [content.subarray(0, jsonLength), content.subarray(jsonLength)];
  if (checksum(json, bodies) === head.readUInt32BE(8))
    return { frame: JSON.parse(json.toString()) as Frame, bodies, offset, end };
  if (end === size && content.at(-1) === 0) return undefined;
  throw damagedAt(name, offset);
}

export function damagedAt(log: string, offset: number): SchemachainError {
  return new SchemachainError("BAD_JOURNAL", `${log} is damaged at byte ${offset}. Restore it from a backup.`);
}
