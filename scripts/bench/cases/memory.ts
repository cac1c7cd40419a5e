import assert from "node:assert";
import { closeSync, openSync, rmSync, writeFileSync, writeSync } from "node:fs";
import path from "node:path";
import type { Bench } from "../bench.js";
import { metered } from "../meter.js";
import { order, orderText, writeLines } from "../workload/documents.js";
import { writeRepository } from "../workload/repository.js";

function writeArray(file: string, count: number): void {
  writeLines(file, count, (index) => `${index === 0 ? "[" : ","}${orderText(index)}${index === count - 1 ? "]" : ""}`);
}

function writeOversized(file: string, megabytes: number): void {
  const descriptor = openSync(file, "w");
  writeSync(descriptor, '{"schemaVersion":"1","note":"');
  for (let written = 0; written < megabytes; written++) writeSync(descriptor, "x".repeat(2 ** 20));
  writeSync(descriptor, `"}\n${orderText(0)}\n`);
  closeSync(descriptor);
}

export default async function ({ folder, sized }: Bench): Promise<void> {
  const repository = writeRepository(folder);
  const measure = async (
    name: string,
    file: string,
    write: (file: string) => void,
    upgraded: number,
    status = 0,
  ): Promise<void> => {
    const [input, output] = [path.join(folder, file), path.join(folder, "copy")];
    write(input);
    assert.equal((await metered(name, ["upgrade", input, "--out", output], repository, status)).upgraded, upgraded);
    for (const used of [input, output]) rmSync(used);
  };
  console.log("\nPeak memory, file to file");
  for (const count of [sized(400_000), sized(4_000_000)]) {
    await measure(`NDJSON, ${count} documents`, "in.ndjson", (file) => writeLines(file, count), count);
  }
  await measure(
    `Array, ${sized(4_000_000)} documents`,
    "in.json",
    (file) => writeArray(file, sized(4_000_000)),
    sized(4_000_000),
  );
  const large = JSON.stringify({ ...order(0), note: "x".repeat(100e6) }, undefined, 1);
  await measure("One document of 100 MB", "in.json", (file) => writeFileSync(file, large), 1);
  await measure("A line of 1 GiB, refused", "in.ndjson", (file) => writeOversized(file, 1024), 1, 1);
}
