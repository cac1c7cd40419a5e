/** Read, upgrade, temporary file, rename, as durably as schemachain does it, but with no journal. */
import { closeSync, fsyncSync, openSync, readFileSync, readdirSync, renameSync, writeSync } from "node:fs";
import path from "node:path";
import { upgradeByHand } from "../workload/by-hand.js";

const folder = process.argv[2] ?? "";
for (const name of readdirSync(folder)) {
  const file = path.join(folder, name);
  const descriptor = openSync(`${file}.tmp`, "w");
  writeSync(descriptor, JSON.stringify(upgradeByHand(JSON.parse(readFileSync(file, "utf8")))));
  fsyncSync(descriptor);
  closeSync(descriptor);
  renameSync(`${file}.tmp`, file);
}
fsyncSync(openSync(folder, "r"));
