import { existsSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { projectRoot } from "../support/folders.js";
import { application, expectMainJob, pack, succeed } from "../support/packed.js";
import { withoutPython } from "../support/python.js";

test("the packed product does the main job in another folder", async () => {
  const root = await application(await pack(), withoutPython(projectRoot));
  expect(existsSync(path.join(root, "node_modules/vitest"))).toBe(false);
  expect((await succeed("npm", ["exec", "--no", "--", "schemachain", "--version"], root)).stdout).toMatch(
    /^\d+\.\d+\.\d+/,
  );
  await expectMainJob(root);
}, 300_000);
