import path from "node:path";
import { expect, test } from "vitest";
import { listFiles, projectRoot, read } from "../support/folders.js";

const layers = [...read(projectRoot, "docs/architecture.md").matchAll(/^\| `([a-z-]+)` /gm)].map((match) => match[1]);
const sources = listFiles(path.join(projectRoot, "src")).filter((file) => file.includes("/") && file.endsWith(".ts"));
const layerOf = (file: string) => file.split("/")[0];

test("the architecture page lists every folder", () => {
  expect([...new Set(sources.map(layerOf))].sort()).toEqual([...layers].sort());
});

test("imports run one way", () => {
  const upward = sources.flatMap((file) =>
    [...read(projectRoot, "src", file).matchAll(/(?:from |import\()"(\.\.\/[^"]+)"/g)]
      .map((match) => path.posix.join(path.posix.dirname(file), match[1]!))
      .filter((target) => layers.indexOf(layerOf(target)) > layers.indexOf(layerOf(file)))
      .map((target) => `${file} imports ${target}`),
  );
  expect(upward).toEqual([]);
});

test("the engine imports nothing from Node, and no dependency", () => {
  const engine = sources.filter((file) => layerOf(file) === "engine");
  const foreign = engine.flatMap((file) =>
    [
      ...read(projectRoot, "src", file).matchAll(
        /(?:from |import\(|require\()"([^".][^"]*)"[;)]|\b(?:Buffer|process)\.\w/g,
      ),
    ].map((match) => `${file} uses ${match[1] ?? match[0]}`),
  );
  expect(engine).not.toEqual([]);
  expect(foreign).toEqual([]);
});

test("only the writer changes what a store holds", () => {
  const writers = sources.filter((file) => /\bstore\.write\(/.test(read(projectRoot, "src", file)));
  expect(writers).toEqual([
    "checks/testing/every-store.ts",
    "checks/testing/some-stores.ts",
    "checks/testing/steps.ts",
    "stores/writer.ts",
  ]);
});
