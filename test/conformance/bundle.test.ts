import { pathToFileURL } from "node:url";
import { expect } from "vitest";
import { bundle } from "../../src/codegen/bundle/bundle.js";
import { groups, testCases } from "./run-cases.js";

async function open(root: string) {
  const out = `${root}/bundle.mjs`;
  expect((await bundle(root, { out, allErrors: true, minify: false })).findings).toEqual([]);
  return (await import(pathToFileURL(out).href)).default;
}

// These are the features that a bundle has only where its repository uses them.
testCases(
  groups.filter(({ file }) => /^(?:markers|repairs|inner-versions)\./.test(file)),
  { open, hasAdvice: false },
);
