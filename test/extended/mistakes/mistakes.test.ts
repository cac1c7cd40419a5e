/* Model-labelled mistakes, each planted alone in a correct step. docs/changes.md gives the figures that this prints. */
import path from "node:path";
import { expect, test } from "vitest";
import { verifyRepository } from "../../../src/checks/testing/index.js";
import { openRepository, upgradeAll } from "../../../src/index.js";
import { boards } from "./boards.js";
import { orders } from "./orders.js";
import { people } from "./people.js";
import { repositoryOf, type Workload } from "./repository.js";

const WORKLOADS = [orders, people, boards];

async function review(workload: Workload, step: string) {
  const root = repositoryOf(workload, step);
  const verified = await verifyRepository(root);
  const rehearsed = await upgradeAll(await openRepository(root), path.join(root, "stored.ndjson"), { jobs: 1 });
  const flags = ({ failures, losses = [], doubts = [] }: Partial<typeof verified | typeof rehearsed>) => [
    ...failures!.map(({ code }) => code),
    ...losses.map(({ pointer }) => `loss ${pointer}`),
    ...doubts.map(({ kind, pointer }) => `${kind} ${pointer}`),
  ];
  // As a reviewer sees it: a row with its first example, or with the whole of a mapping.
  const rows = [...verified.changes, ...(rehearsed.changes ?? [])].map(({ from, to, how, detail, pairs }) =>
    JSON.stringify([from, to, how, detail, how === "mapped" ? pairs : pairs?.[0]]),
  );
  return { verify: flags(verified), rehearsal: flags(rehearsed), table: rows.join("\n") };
}

test.each(WORKLOADS)("the correct step of $name raises nothing", async (workload) => {
  expect(await review(workload, workload.step)).toMatchObject({ verify: [], rehearsal: [] });
});

test("planted mistakes are flagged, or at least show in the table", { timeout: 900_000 }, async () => {
  const outcomes = [];
  for (const workload of WORKLOADS) {
    const correct = await review(workload, workload.step);
    for (const [name, right, wrong] of workload.mistakes) {
      expect(workload.step, name).toContain(right);
      const { verify, rehearsal, table } = await review(
        workload,
        workload.step.replace(right, () => wrong),
      );
      if (process.env.SHOW_MISTAKES)
        console.log(
          `${workload.name}: ${name}`,
          [...new Set(verify)],
          [...new Set(rehearsal)],
          table !== correct.table,
        );
      outcomes.push({
        name,
        byVerify: verify.length > 0,
        byEither: verify.length + rehearsal.length > 0,
        shows: table !== correct.table,
      });
    }
  }
  const [byVerify, byEither] = [outcomes.filter((it) => it.byVerify), outcomes.filter((it) => it.byEither)];
  const inTable = outcomes.filter((it) => it.shows);
  console.log(
    `Of ${outcomes.length}: verify flags ${byVerify.length}, with a rehearsal ${byEither.length}; ${inTable.length} change the table.`,
  );
  expect(byVerify.length / outcomes.length).toBeGreaterThanOrEqual(0.8);
  expect(byEither.length / outcomes.length).toBeGreaterThanOrEqual(0.85);
  expect(outcomes.filter((it) => !it.byEither && !it.shows)).toEqual([]);
});
