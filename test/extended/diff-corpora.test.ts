import path from "node:path";
import { expect, test } from "vitest";
import { compare } from "../../src/repository/compare/compare.js";
import { draftPatch } from "../../src/repository/drafts/draft-patch.js";
import { fileSubjects } from "../../src/repository/compare/subjects.js";
import { parse } from "../../src/engine/json/document.js";
import { stringify } from "../../src/engine/json/value.js";
import { compilePatch } from "../../src/repository/patches/compile.js";
import { instantiate, validatorCode } from "../../src/schemas/linking/validator.js";
import { corpus, folder, read, readJson } from "../support/folders.js";

const adjacent = (files: string[]) => files.slice(1).map((file, index) => [files[index], file]);

const CORPORA = {
  Iglu: {
    versionAt: undefined,
    pairs: readJson(corpus("iglu-central/pairs.json")).map(({ type, from, to }: any) =>
      [from, to].map((version) => corpus("iglu-central/schemas", type, "jsonschema", version)),
    ),
  },
  CycloneDX: {
    versionAt: ["/specVersion"],
    pairs: adjacent([2, 3, 4, 5, 6, 7].map((minor) => corpus(`cyclonedx/schema/bom-1.${minor}.schema.json`))),
  },
  nbformat: {
    versionAt: ["/nbformat", "/nbformat_minor"],
    pairs: adjacent(
      ["3", "4.0", "4.1", "4.2", "4.3", "4.4", "4.5"].map((it) =>
        corpus(`nbformat/schemas/nbformat.v${it}.schema.json`),
      ),
    ),
  },
};

test.each(Object.entries(CORPORA))(
  "every verdict on %s is decided",
  (name, { versionAt, pairs }) => {
    const counts: Record<string, number> = {};
    for (const [from, to] of pairs) {
      const subjects = fileSubjects(from, to, { versionAt });
      for (const declaredOnly of [false, true]) {
        const report = compare(subjects, { declaredOnly });
        for (const [direction, writer] of [
          ["backward", subjects.from],
          ["forward", subjects.to],
        ] as const) {
          const result = report[direction];
          const key = `${declaredOnly ? "declared " : ""}${direction} ${result.verdict}`;
          counts[key] = (counts[key] ?? 0) + 1;
          expect.soft(result, `${direction} to ${to}`).not.toMatchObject({ verdict: "unknown" });
          if (result.verdict === "breaking")
            expect(instantiate(validatorCode(writer.schema, from))(result.witness)).toBe(true);
          if (result.verdict !== "compatible") expect.soft(report.changes, to).not.toEqual([]);
        }
      }
    }
    console.log(name, pairs.length, "pairs", Object.fromEntries(Object.entries(counts).sort()));
  },
  600_000,
);

test.each(Object.entries(CORPORA))(
  "every patch drafted for %s is a step that gives the new schema",
  (_, { versionAt, pairs }) => {
    for (const [from, to] of pairs) {
      const subjects = fileSubjects(from, to, { versionAt });
      const patch = path.join(folder({ patch: stringify(draftPatch(subjects).operations) }), "patch");
      expect(compilePatch(subjects.from.files, from, patch).patched, to).toEqual(parse(read(to)));
    }
  },
  600_000,
);
