/** Only parses and prints, on all cores, each with its own part of the file: what no upgrade can beat. */
import { openSync, readSync, statSync, writeSync } from "node:fs";
import { availableParallelism } from "node:os";
import { Worker, isMainThread, workerData } from "node:worker_threads";

interface Part {
  input: string;
  output: string;
  start: number;
  end: number;
}

const buffer = Buffer.alloc(256 * 1024);

function work({ input, output, start, end }: Part): void {
  const [source, target] = [openSync(input, "r"), openSync(output, "w")];
  for (let at = start; at < end;) {
    const length = buffer.lastIndexOf(10, readSync(source, buffer, 0, Math.min(buffer.length, end - at), at) - 1);
    const lines = buffer.toString("utf8", 0, length).split("\n");
    writeSync(target, `${lines.map((line) => JSON.stringify(JSON.parse(line))).join("\n")}\n`);
    at += length + 1;
  }
}

if (isMainThread) {
  const [input = "", output = ""] = process.argv.slice(2);
  const [{ size }, source, cores] = [statSync(input), openSync(input, "r"), availableParallelism()];
  const border = (part: number): number => {
    const at = Math.floor((size * part) / cores);
    return part === 0 || part === cores
      ? at
      : (readSync(source, buffer, 0, buffer.length, at), at + buffer.indexOf(10) + 1);
  };
  for (let part = 0; part < cores; part++) {
    const data: Part = { input, output: `${output}.${part}`, start: border(part), end: border(part + 1) };
    new Worker(new URL(import.meta.url), { workerData: data });
  }
} else work(workerData as Part);
