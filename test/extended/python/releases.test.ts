import fc from "fast-check";
import { satisfies } from "semver";
import { expect, test } from "vitest";
import { python } from "../../support/python.js";
import { ranges, releases } from "../../support/releases.js";

const JUDGE = `
import json, sys
from schemachain.folder.aliases import Aliases
json.dump([Aliases([range], sys.exit).covers(release) for release, range in json.load(sys.stdin)], sys.stdout)`;

test("Python finds a release in a range where npm does", async () => {
  const pairs = fc.sample(fc.tuple(releases, ranges), { seed: 1, numRuns: 20_000 });
  const { json } = await python(["-c", JUDGE], { input: JSON.stringify(pairs) });
  expect(pairs.filter(([release, range], index) => json[index] !== satisfies(release, range))).toEqual([]);
});
