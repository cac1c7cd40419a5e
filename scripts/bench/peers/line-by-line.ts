import { once } from "node:events";
import { createReadStream, createWriteStream } from "node:fs";
import { createInterface } from "node:readline";

/** Upgrades the NDJSON file in the first argument into the second, as a user's script would. */
export async function lineByLine(upgrade: (document: unknown) => unknown): Promise<void> {
  const [input = "", output = ""] = process.argv.slice(2);
  const out = createWriteStream(output);
  for await (const line of createInterface({ input: createReadStream(input), crlfDelay: Infinity })) {
    if (!out.write(`${JSON.stringify(upgrade(JSON.parse(line)))}\n`)) await once(out, "drain");
  }
  out.end();
}
