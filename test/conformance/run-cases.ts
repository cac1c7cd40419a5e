import path from "node:path";
import { describe, expect, test } from "vitest";
import { SchemachainError, openRepository } from "../../src/index.js";
import { writeResult } from "../../src/engine/chain/write-result.js";
import { JsonDocument } from "../../src/engine/json/document.js";
import { chainOf } from "../../src/library/repository.js";
import { folder, listFiles, readJson } from "../support/folders.js";

const CASES = path.join(import.meta.dirname, "cases");

/** `upgradeText` cannot wait for a Python step. */
async function upgradeTextAsync(repo: any, text: string, options: any = {}) {
  const chain = chainOf(repo);
  const document = new JsonDocument(text);
  const held = chain.adopt(document);
  const [from, conversion] = [chain.identify(held), { direction: "upgrade", about: options } as const];
  return writeResult(document, await chain.convert(held, from, conversion), from.type.current, {
    about: options,
    route: () => chain.route(from, conversion),
  });
}

async function run(repo: any, { call = "upgrade", document, options }: any, hasPython: boolean) {
  if (call === "text")
    return hasPython ? upgradeTextAsync(repo, document, options) : repo.upgradeText(document, options);
  if (call !== "validate") return repo[`${call}Async`](document, options);
  const { ok, error, ...found } = repo.validate(document, options);
  return ok ? found : Promise.reject(error);
}

export const groups = listFiles(CASES).flatMap((file) =>
  readJson(CASES, file).map((group: any) => ({ file, ...group })),
);

/** Node takes a module where a Python step has one for a twin. */
export const needsPython = ({ files }: any) =>
  Object.keys(files).some((name) => name.endsWith(".py") && !(name.replace(/py$/, "mjs") in files));

/** @param hasAdvice false for a bundle, which leaves some of it to the command */
export function testCases(chosen: any[], { open = openRepository as any, hasAdvice = true } = {}) {
  describe.each(chosen)("$file: $about", (group) => {
    let opened: Promise<unknown> | undefined;

    test.each<any>(group.cases)("$about", async (each) => {
      const before = structuredClone(each.document);
      opened ??= open(folder(group.files)) as Promise<unknown>;
      const outcome = opened.then((repo) => run(repo, each, needsPython(group)));
      if ("gives" in each) expect(await outcome).toEqual(each.gives);
      else {
        const { says = "", errors, step, ...fields } = each.fails;
        const error = await outcome.catch((thrown) => thrown);
        expect(error).toBeInstanceOf(SchemachainError);
        if (hasAdvice) expect(error.message).toContain(says);
        if (errors) expect(error.errors.map((it: any) => it.pointer).sort()).toEqual(errors);
        expect([error.step, error.step?.replace(/\.mjs$/, "")]).toContain(step);
        if (hasAdvice || !says) expect({ code: error.code, pointer: error.pointer }).toEqual(fields);
        else expect(error.code).toBe(fields.code);
      }
      expect(each.document).toEqual(before);
    });
  });
}
