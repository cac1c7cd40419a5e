import { createRequire } from "node:module";
import fc from "fast-check";
import { expect, test } from "vitest";
import { arbitraryDocument, assertVerified, verifyRepository } from "../../../dist/esm/checks/testing/index.js";
import { openRepository } from "../../../src/index.js";
import { folder, projectRoot } from "../../support/folders.js";
import { chain } from "../../support/repositories.js";

const faulty = () => folder(chain("(doc) => ({ ...doc, n: doc.name.length })"));

test("assertVerified rejects with the fault and its document", async () => {
  await expect(assertVerified(faulty(), { runs: 5 })).rejects.toThrow(/STEP_FAILED[^]*\{"schemaVersion":"1"\}/);
});

test("the report is the same from ESM and from CommonJS", async () => {
  const root = faulty();
  const required = createRequire(import.meta.url)("schemachain/testing");
  const report = await verifyRepository(root, { runs: 5 });
  expect(report.ok).toBe(false);
  expect(await required.verifyRepository(root, { runs: 5 })).toEqual(report);
});

test("arbitraryDocument serves a user's own property", async () => {
  const repo = await openRepository(projectRoot);
  const books = arbitraryDocument(projectRoot, { type: "book", version: "1.0.0" });
  const property = fc.property(books, (book: any) => {
    expect(repo.upgrade(book, { type: "book" })).toMatchObject({ title: book.title });
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
