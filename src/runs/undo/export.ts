import { isUtf8 } from "node:buffer";
import { lstatSync, readdirSync, existsSync } from "node:fs";
import path from "node:path";
import { attempt } from "../../engine/errors/attempt.js";
import { holdsRows } from "../../stores/addresses.js";
import { assertNotOwnFile } from "../../stores/files/own-files.js";
import { below } from "../../stores/files/selection.js";
import type { Body } from "../../stores/store.js";
import { toBytes } from "../../system/atomic-files/bytes.js";
import { writeDurably } from "../../system/atomic-files/draft.js";
import { mapLimited } from "../in-order.js";
import type { Journal } from "../journal/journal.js";
import { changesOf, keysOf, type Original } from "../journal/reader.js";
import { refuse } from "../refuse.js";
import type { UndoReport } from "./api.js";

/** Writes the originals of a journal out: files and objects to a folder that mirrors them, and rows to NDJSON. */
export async function exportOriginals(journal: Journal, out: string, signal?: AbortSignal): Promise<UndoReport> {
  const found = lstatSync(out, { throwIfNoEntry: false });
  const isEmptyFolder = found?.isDirectory() === true && readdirSync(out).length === 0;
  if (out === "-" || (found && !isEmptyFolder)) refuse(`--out must name a new file or folder, and ${out} is none.`);
  assertNotOwnFile("--out", out);
  const { id, address } = journal.manifest;
  const isTable = address === undefined || holdsRows(address.source);
  const isFolder = isEmptyFolder || /[\\/]$/.test(out);
  if (isTable && isFolder) refuse(`Rows are written out as NDJSON, and ${out} is a folder. Name a file.`);
  const exported = await (isTable ? exportRows(journal, out, signal) : exportFiles(journal, out, isFolder, signal));
  return { run: id, restored: 0, unchanged: 0, failed: 0, failures: [], exported };
}

async function exportRows(journal: Journal, out: string, signal?: AbortSignal): Promise<number> {
  let count = 0;
  async function* lines(): AsyncGenerator<Uint8Array> {
    for await (const { originals } of changesOf(journal)) {
      signal?.throwIfAborted();
      count += originals.length;
      yield Buffer.from(originals.map(lineOf).join(""));
    }
  }
  await writeDurably(out, lines());
  return count;
}

/** A document stands in its own text, so that no number is respelled. Anything else is given as its bytes. */
function lineOf({ key, body, version }: Original): string {
  const bytes = toBytes(body);
  const text = isUtf8(bytes) ? bytes.toString() : "";
  const isJson = attempt((): unknown => JSON.parse(text)) !== undefined;
  const content = isJson
    ? `"document":${text.replace(/[\r\n]/g, " ").trim()}`
    : `"base64":"${bytes.toString("base64")}"`;
  return `${JSON.stringify({ key, version }).slice(0, -1)},${content}}\n`;
}

async function exportFiles(journal: Journal, out: string, isFolder: boolean, signal?: AbortSignal): Promise<number> {
  const source = path.basename(journal.manifest.address?.source ?? "");
  const underWay = new Set<string>();
  let count = 0;
  const save = async (key: string, content: Body | AsyncIterable<Uint8Array>): Promise<void> => {
    const place = key === source && !isFolder && (await keysOf(journal, 2)).length === 1 ? out : below(out, key);
    // A key has several originals where it was written again in an old version while the run went on.
    let file = place;
    for (let earlier = 1; existsSync(file) || underWay.has(file); earlier++) file = `${place}.earlier-${earlier}`;
    underWay.add(file);
    await writeDurably(file, content);
    underWay.delete(file);
    count++;
  };
  for await (const { originals, file } of changesOf(journal)) {
    signal?.throwIfAborted();
    if (file) await save(file.key, file.read());
    await mapLimited(originals, 64, ({ key, body }) => save(key, body));
  }
  return count;
}
