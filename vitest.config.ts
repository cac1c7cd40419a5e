import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

/** These take longest, and wait for much of that time. If they came last, the cores would stand idle. */
const LONG =
  /\/(?:new-machines|faults|misbehaving-steps|sigterm|s3-large|queue\/[\w-]+|verify|bundle|tarball)\.test\.ts$/;

class LongFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const rank = ({ moduleId }: TestSpecification) => (LONG.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

/** Vitest empties the object that it is given, so each project needs its own. */
const define = () => ({ BUILD_ID: JSON.stringify("test"), VERSION: JSON.stringify("test") });
const common = { setupFiles: ["test/support/each-file.ts"], testTimeout: 120_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    globalSetup: "test/support/set-up.ts",
    sequence: { sequencer: LongFirst },
    projects: [
      {
        define: define(),
        test: {
          ...common,
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/extended/**"],
          // A worker loads the sources and TypeScript once for all its files, so a test must restore what it changes.
          isolate: false,
          // Generated inputs and compilers make much short-lived garbage.
          execArgv: ["--max-semi-space-size=64"],
          // Some workers are always waiting for a lock to expire or for a step to time out.
          maxWorkers: availableParallelism() + 2,
        },
      },
      {
        define: define(),
        test: {
          ...common,
          name: "extended",
          include: ["test/extended/**/*.test.ts"],
          maxWorkers: 2,
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});
