import { pathToFileURL } from "node:url";
import { expect } from "vitest";
import { bundle } from "../../src/codegen/bundle/bundle.js";
import { groups, testCases } from "./run-cases.js";

async function open(root: string) {
  const out = `${root}/bundle.mjs`;
  expect((await bundle(root, { out, allErrors: true, minify: false })).findings).toEqual([]);
  return (await import(pathToFileURL(out).href)).default;
}

/** A faulty repository gives no bundle. */
const isSound = ({ cases }: any) => cases.every((it: any) => it.fails?.code !== "BAD_REPOSITORY");

// These are the features that a bundle has only where its repository uses them. Its patches are code of their own.
testCases(
  groups.filter((it) => /^(?:markers|repairs|inner-versions|patches|unions)\./.test(it.file) && isSound(it)),
  { open, hasAdvice: false },
);
