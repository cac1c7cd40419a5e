import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect } from "vitest";
import { bundle } from "../../src/codegen/bundle/bundle.js";
import { openRepository } from "../../src/index.js";
import { folder, type Files } from "./folders.js";

/** One repository, opened and bundled, as rows for `describe.each`. */
export async function openedAndBundled(files: Files): Promise<[name: string, repository: any][]> {
  const root = folder(files);
  const out = path.join(root, "out/repository.mjs");
  expect((await bundle(root, { out, allErrors: true, minify: false })).findings).toEqual([]);
  return [
    ["opened", await openRepository(root)],
    ["bundled", (await import(pathToFileURL(out).href)).default],
  ];
}
