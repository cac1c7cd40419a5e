import fc from "fast-check";
import { satisfies } from "semver";
import { expect, test } from "vitest";
import { isWithinBounds } from "../../../src/engine/markers/releases.js";
import { boundsOf } from "../../../src/repository/folders/aliases.js";
import { ranges, releases } from "../../support/releases.js";

test("a release is in a range where npm says so", () => {
  fc.assert(
    fc.property(releases, ranges, (release, range) => {
      expect(boundsOf(range)!.some((bounds) => isWithinBounds(release, bounds))).toBe(satisfies(release, range));
    }),
    { seed: 1, numRuns: 3000 },
  );
});
