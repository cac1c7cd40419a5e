import path from "node:path";
import { describe, expect, test } from "vitest";
import { SchemachainError, openRepository } from "../../src/index.js";
import { writeResult } from "../../src/engine/chain/write-result.js";
import { JsonDocument } from "../../src/engine/json/document.js";
import { chainOf } from "../../src/library/repository.js";
import { folder, listFiles, readJson } from "../support/folders.js";

const CASES = path.join(import.meta.dirname, "cases");

/** `upgradeText` cannot wait for a Python step. */
async function upgradeTextAsync(repo: any, text: string) {
  const chain = chainOf(repo);
  const document = new JsonDocument(text);
  const held = chain.adopt(document);
  const [from, conversion] = [chain.identify(held), { direction: "upgrade" } as const];
  return writeResult(document, await chain.convert(held, from, conversion), from.type, {
    route: () => chain.route(from, conversion),
  });
}

async function run(repo: any, { call = "upgrade", document, options }: any, hasPython: boolean) {
  if (call === "text") return hasPython ? upgradeTextAsync(repo, document) : repo.upgradeText(document);
  if (call !== "validate") return repo[`${call}Async`](document, options);
  const { ok, error, ...found } = repo.validate(document, options);
  return ok ? found : Promise.reject(error);
}

const groups = listFiles(CASES).flatMap((file) => readJson(CASES, file).map((group: any) => ({ file, ...group })));
const usesPython = ({ files }: any) => Object.keys(files).some((name) => name.endsWith(".py"));

/** Runs in Node the groups of cases that have a Python step, or all the others. */
export function testCases({ hasPython }: { hasPython: boolean }) {
  describe.each(groups.filter((group) => usesPython(group) === hasPython))("$file: $about", ({ files, cases }) => {
    let opened: Promise<unknown> | undefined;

    test.each<any>(cases)("$about", async (each) => {
      const before = structuredClone(each.document);
      const outcome = (opened ??= openRepository(folder(files))).then((repo) => run(repo, each, hasPython));
      if ("gives" in each) expect(await outcome).toEqual(each.gives);
      else {
        const { says = "", ...fields } = each.fails;
        const error = await outcome.catch((thrown) => thrown);
        expect(error).toBeInstanceOf(SchemachainError);
        expect(error.toJSON()).toEqual({ ...fields, message: expect.stringContaining(says) });
      }
      expect(each.document).toEqual(before);
    });
  });
}
