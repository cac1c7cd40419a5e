import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { Script } from "node:vm";
import { crc32 } from "node:zlib";
import { attempt } from "../engine/errors/attempt.js";
import { cacheFile, writeCacheFile } from "./cache-folder.js";

/**
 * Runs `dist/<name>.cjs` with the byte code that V8 made of it in an earlier process. Node 22 can do this itself.
 * Gives a function that saves the byte code, to be called once the program has run the functions that it usually does.
 */
export function runProgram(name: string, variant = ""): () => void {
  const file = path.join(__dirname, `${name}.cjs`);
  const source = readFileSync(file);
  const entry = [name, variant, process.version, process.arch, source.length, crc32(source)].join("-");
  const cachedData = attempt(() => readCode(entry));
  const script = new Script(`(function (require, __filename) {${source.toString()}\n})`, {
    filename: file,
    cachedData,
  });
  (script.runInThisContext() as (...parts: unknown[]) => void)(createRequire(file), file);
  if (cachedData && !script.cachedDataRejected) return () => undefined;
  return () => {
    const code = script.createCachedData();
    writeCacheFile(entry, Buffer.concat([new Uint8Array(Uint32Array.of(crc32(code)).buffer), code]));
  };
}

/** V8 trusts what it is given, so damage must be found here. */
function readCode(entry: string): Buffer | undefined {
  const stored = readFileSync(cacheFile(entry));
  return stored.readUInt32LE(0) === crc32(stored.subarray(4)) ? stored.subarray(4) : undefined;
}
