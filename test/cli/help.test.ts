import { readdirSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { schemachain } from "../support/command.js";
import { projectRoot, readJson } from "../support/folders.js";

const commands = readdirSync(path.join(projectRoot, "src/cli/commands")).map((file) => path.parse(file).name);

test("--help lists exactly the commands that there are", async () => {
  const { stdout, status } = await schemachain(["--help"]);
  expect(status).toBe(0);
  expect([...stdout.matchAll(/^ {2}schemachain (\w+)/gm)].map((match) => match[1]).sort()).toEqual(commands.sort());
});

test.each(commands)("%s --help has an example", async (command) => {
  const { stdout, status } = await schemachain([command, "--help"]);
  expect(status).toBe(0);
  expect(stdout.split("Examples:")[1]).toContain(`schemachain ${command}`);
});

test("--version is the package's", async () => {
  expect((await schemachain(["--version"])).stdout.trim()).toBe(readJson(projectRoot, "package.json").version);
});
