import path from "node:path";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { draftStep } from "../../../src/codegen/drafts/draft-step.js";
import { patchStep } from "../../../src/engine/patches/run.js";
import { openFolder } from "../../../src/repository/folders/open-folder.js";
import { compilePatch } from "../../../src/repository/patches/compile.js";
import { compileValidator } from "../../../src/schemas/linking/validator.js";
import { generator } from "../../schemas/diff/generated-schemas.js";
import { folder, writeFiles } from "../../support/folders.js";

const FIRST_SEED = Number(process.env.SEED ?? 1);
const PAIRS = Number(process.env.PAIRS ?? 25);

const context = {
  refuse(reason: string) {
    throw Object.assign(new Error(reason), { code: "REFUSED" });
  },
};

test(
  "on generated pairs of schemas, a patch does what its module does, and no draft hides a failure",
  { timeout: 3_600_000 },
  () => {
    const { document } = generator(0);
    const values = Array.from({ length: 300 }, () => document());
    let compared = 0;
    for (let seed = FIRST_SEED; seed < FIRST_SEED + PAIRS; seed++) {
      const [old, now] = generator(seed, false)
        .pair()
        .map(({ $defs, ...v }: any) => ({
          $schema: "https://json-schema.org/draft/2020-12/schema",
          properties: { v },
          $defs,
        }));
      const root = folder({
        current_version: "2",
        "schemas/doc/1/schema.json": old,
        "schemas/doc/2/schema.json": { ...now, previousVersion: "1" },
      });
      const type = openFolder(root).type("doc");
      const [wasValid, isValid] = type.versions.map((it) => compileValidator(type.linked(it).schema));
      const draft = draftStep(type, "1", "2");
      const module: any = {};
      const { code } = transformSync(draftStep(type, "1", "2", { module: true }).text, { loader: "ts", format: "cjs" });
      new Function("module", code)(module);
      writeFiles(root, { patch: draft.text });
      const patch =
        draft.kind === "patch" &&
        patchStep(compilePatch(type.repository.schemas, type.version("1").file, path.join(root, "patch")).forward);
      for (const input of values.map((v) => ({ v })).filter((it) => wasValid!(it))) {
        const about = JSON.stringify([seed, input, old, now]);
        let result: unknown;
        try {
          result = module.exports.default(structuredClone(input), context);
        } catch (error) {
          expect(error, about).toMatchObject({ code: "REFUSED" });
          continue;
        }
        if (patch) expect(patch.run(structuredClone(input), context as any), about).toEqual(result);
        // An open object may hold anything under a name that the new schema declares, which `diff` calls theory.
        const hasObjects = JSON.stringify(input.v).includes("{");
        if (draft.decisions.length === 0 && !hasObjects) expect.soft(isValid!(result), about).toBe(true);
        if (isValid!(input)) expect.soft(result, about).toEqual(input);
        compared++;
      }
    }
    expect(compared).toBeGreaterThan(PAIRS * 10);
  },
);
