import { expect, test } from "vitest";
import { chain } from "../support/repositories.js";
import { lines, project, v1, v2 } from "../support/runs.js";

const dropping = chain("(doc) => doc", "({ fax, ...doc }) => doc");
const fax = ',"fax":"555 0100"';

test("a run that writes counts the losses of the first thousand of each route, and then of a few", async () => {
  const { run } = project({ ...dropping, "a.ndjson": lines(2000, (n) => v1(n)) + lines(2000, (n) => v2(n, fax)) });
  const { json, status } = await run("upgrade a.ndjson --write --json");
  expect(status).toBe(0);
  expect(json).toMatchObject({
    upgraded: 4000,
    losses: [{ step: "upgrade_v3_from_v2.ts", pointer: "/fax", count: expect.any(Number) }],
  });
  for (const drawn of [json.losses[0].count - 1000, json.lossSample.documents - 2000]) {
    expect(drawn).toBeGreaterThan(0);
    expect(drawn).toBeLessThan(20);
  }
});

test("the words say that it is a sample", async () => {
  const { stdout } = await project({ ...dropping, "a.ndjson": v1(1, fax) }).run("upgrade a.ndjson --out b.ndjson");
  expect(stdout).toMatch(/1 × \/fax in upgrade_v3_from_v2.ts\n.*a sample of 1 document\./);
});
