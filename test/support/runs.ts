import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { schemachain, type Options } from "./command.js";
import { folder, type Files } from "./folders.js";

/** A folder that is a repository and holds the data, with the command running in it. */
export function project(files: Files) {
  const root = folder(files);
  const run = (line: string | string[], options?: Options) =>
    schemachain(typeof line === "string" ? line.split(" ") : line, { cwd: root, ...options });
  return { root, run };
}

export const v1 = (n: number, extra = "") => `{"schemaVersion":"1","n":${n}${extra}}`;
export const v2 = (n: number, extra = "") => `{"schemaVersion":"2","n":${n}${extra}}`;
export const lines = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => `${line(index)}\n`).join("");

/** A counter step that, for the document with `"gate":true`, makes the file `reached` and waits for the file `go`. */
export const gatedStep = `
  import fs from "node:fs";
  export default async (doc) => {
    if (doc.gate) fs.writeFileSync("reached", "");
    while (doc.gate && !fs.existsSync("go")) await new Promise((resolve) => setTimeout(resolve, 10));
    return { ...doc, n: doc.n + 1 };
  };`;

export async function appears(file: string) {
  for (let waited = 0; !existsSync(file); waited += 10) {
    if (waited > 60_000) throw new Error(`${file} did not appear`);
    await sleep(10);
  }
}

/** The lines of `--progress json`. It throws on any other. */
export const eventsIn = (log: string): any[] =>
  log
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
