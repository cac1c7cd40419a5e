import assert from "node:assert";
import { openRepository } from "schemachain";
import { compare, type Bench } from "../bench.js";
import { upgradeByHand } from "../workload/by-hand.js";
import { orderText } from "../workload/documents.js";
import { writeRepository } from "../workload/repository.js";
import { upgradeWithVerzod } from "../workload/with-verzod.js";

export default async function ({ folder, sized, rounds }: Bench): Promise<void> {
  const repository = await openRepository(writeRepository(folder));
  const documents = Array.from({ length: 4000 }, (_, index): unknown => JSON.parse(orderText(index)));
  const count = sized(400_000);
  const contender = (name: string, upgrade: (document: unknown) => unknown) => ({
    name,
    run() {
      for (let index = 0; index < count; index++) upgrade(documents[index % documents.length]);
    },
    check() {
      documents.slice(0, 100).forEach((document, index) => {
        assert.deepEqual(upgrade(document), upgradeByHand(JSON.parse(orderText(index))));
        assert.equal(JSON.stringify(document), orderText(index));
      });
    },
  });
  await compare(`In process, the caller's object untouched, ${count} documents`, rounds, [
    contender("repo.upgrade", (document) => repository.upgrade(document)),
    contender("verzod", upgradeWithVerzod),
    contender("structuredClone and Ajv", (document) => upgradeByHand(structuredClone(document))),
  ]);
}
