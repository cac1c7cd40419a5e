import assert from "node:assert";
import { readFileSync } from "node:fs";
import path from "node:path";
import { bin, compare, node, type Bench } from "../bench.js";
import { compilePeer } from "../peers/compile.js";
import { delicateOrderText, writeLines } from "../workload/documents.js";
import { writeRepository } from "../workload/repository.js";

export default async function ({ folder, sized, rounds }: Bench): Promise<void> {
  const count = sized(400_000);
  const repository = writeRepository(folder);
  const file = (name: string): string => path.join(folder, `${name}.ndjson`);
  const [input, ours, theirs] = [file("in"), file("ours"), file("theirs")];
  const command =
    (...flags: string[]) =>
    () =>
      node([bin, "upgrade", input, "--repo", repository, ...flags]);
  const peer = (name: string) => {
    const program = compilePeer(name, folder);
    return () => node([program, input, theirs]);
  };
  const agrees = (): void => assert(readFileSync(ours).equals(readFileSync(theirs)), "The outputs differ");

  writeLines(input, 4);
  await command()();
  writeLines(input, count);
  await compare(`NDJSON file to file, ${count} documents`, rounds, [
    { name: "schemachain", run: command("--out", ours) },
    { name: "hand-written script", run: peer("script"), check: agrees },
    { name: "verzod", run: peer("verzod"), check: agrees },
    { name: "floor: parse and print", run: peer("floor") },
    { name: "schemachain --jobs 1", run: command("--out", theirs, "--jobs", "1"), check: agrees },
    { name: "schemachain, rehearsal", run: command() },
  ]);

  writeLines(input, count, delicateOrderText);
  const delicate = (name: string) =>
    readFileSync(name, "latin1")
      .match(/"weight":5\.0,|"id":\d{19},/g)
      ?.join();
  await compare("The same, with 5.0 or a 19-digit id in every third document", rounds, [
    {
      name: "schemachain",
      run: command("--out", ours),
      check: () => assert(delicate(ours) === delicate(input), "A number changed"),
    },
    { name: "hand-written script, which rounds", run: peer("script") },
  ]);
}
