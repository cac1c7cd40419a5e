import assert from "node:assert";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { bin, compare, execute, node, type Bench } from "../bench.js";
import { compilePeer } from "../peers/compile.js";
import { upgradeByHand } from "../workload/by-hand.js";
import { order, orderText } from "../workload/documents.js";
import { writeRepository } from "../workload/repository.js";

export default async function ({ folder, sized, rounds }: Bench): Promise<void> {
  const [repository, data, loop] = [
    writeRepository(folder),
    path.join(folder, "data"),
    compilePeer("file-loop", folder),
  ];
  const files = Array.from({ length: sized(50_000) }, (_, index) => path.join(data, `${index}.json`));
  const before = (): Promise<string> => {
    rmSync(data, { recursive: true, force: true });
    mkdirSync(data);
    files.forEach((file, index) => writeFileSync(file, orderText(index)));
    return execute("sync", []);
  };
  const check = (): void =>
    files.forEach((file, index) =>
      assert.equal(readFileSync(file, "utf8"), JSON.stringify(upgradeByHand(order(index)))),
    );
  await compare(`${files.length} small files in place`, rounds, [
    {
      name: "schemachain, with its journal",
      before,
      check,
      run: () => node([bin, "upgrade", data, "--repo", repository, "--write"]),
    },
    { name: "plain loop", before, check, run: () => node([loop, data]) },
  ]);
}
