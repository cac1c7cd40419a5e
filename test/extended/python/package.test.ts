import path from "node:path";
import fastGlob from "fast-glob";
import { expect, test } from "vitest";
import { schemachain } from "../../support/command.js";
import { projectRoot, readJson } from "../../support/folders.js";
import { python } from "../../support/python.js";

const PACKAGE = path.join(projectRoot, "python");

test.each(fastGlob.sync("tests/test_*.py", { cwd: PACKAGE }))("python/%s passes", async (file) => {
  const { status, stderr } = await python(["-m", "unittest", file], { cwd: PACKAGE });
  expect(stderr).toMatch(/^Ran [1-9].*\n\nOK\n$/m);
  expect(status).toBe(0);
});

test("both commands take the project's books up and down alike", async () => {
  const examples = fastGlob.sync("schemas/book/*/examples/*.json", { cwd: projectRoot, ignore: ["**/*.expected.*"] });
  let input = examples.map((file) => `${JSON.stringify(readJson(projectRoot, file))}\n`).join("");
  const documents = (lines: string) => lines.split("\n").map((line) => line && JSON.parse(line));
  for (const command of [["upgrade"], ["downgrade", "--to", "1.1.0"]]) {
    const args = [...command, "-", "--type", "book", "--json", "--repo", projectRoot];
    const [inNode, inPython] = await Promise.all([
      schemachain(args, { input }),
      python(["-m", "schemachain", ...args], { input }),
    ]);
    expect([inNode.status, inPython.status]).toEqual([0, 0]);
    expect(documents(inPython.stdout)).toEqual(documents(inNode.stdout));
    expect(JSON.parse(inNode.stderr.slice(inNode.stderr.indexOf("{")))).toMatchObject(JSON.parse(inPython.stderr));
    expect(inNode.stdout).not.toBe(input);
    input = inNode.stdout;
  }
});
