import path from "node:path";
import fc from "fast-check";
import fastGlob from "fast-glob";
import { expect, test } from "vitest";
import { Documents } from "../../src/schemas/generated-documents/documents.js";
import { link } from "../../src/schemas/linking/link.js";
import { SchemaFiles } from "../../src/schemas/linking/schema-files.js";
import { compileValidator } from "../../src/schemas/linking/validator.js";
import { corpus } from "../support/folders.js";

test.each([
  ["nbformat/schemas", "*.json", 7],
  ["cyclonedx/schema", "bom-*.json", 6],
  ["iglu-central/schemas", "**", 325],
])("valid documents come from every schema in %s", { timeout: 900_000 }, (place, glob, count) => {
  const files = new SchemaFiles(corpus(place));
  const names = fastGlob.sync(glob, { cwd: files.folder }).sort();
  const outcome = { generated: 0, failed: [] as string[] };
  for (const name of names) {
    const file = path.join(files.folder, name);
    const { schema } = link(files, files.document(file, "draft-04"));
    try {
      const documents = new Documents(schema);
      const all = [...new fc.Stream(documents.edges()).take(2000), ...fc.sample(documents, { seed: 1, numRuns: 20 })];
      const isValid = compileValidator(schema);
      expect(all.filter((it) => !isValid(it))).toEqual([]);
      outcome.generated++;
    } catch (error: any) {
      outcome.failed.push(`${name}: ${error.message}`);
    }
  }
  expect(outcome).toEqual({ generated: count, failed: [] });
});
